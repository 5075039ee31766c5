"""Lists the optional steps. To add one, write its module and its template, and name it here and in app.html."""

from alloc.app.steps import (
    beliefs,
    letters,
    network,
    places,
    programme,
    register,
    rounds,
    scores,
    targets,
    warranty,
    work_orders,
)

MODULES = (targets, register, work_orders, network, places, beliefs, rounds, programme, scores, letters, warranty)
STEPS = {module.STEP.name: module.STEP for module in MODULES}
