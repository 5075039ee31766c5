"""Choose among rail suppliers' offers for life-cycle cost and service reliability.

The names in `__all__` are the public interface. They load on first use, which keeps the command line quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from alloc.api.contract import apportion, track
    from alloc.api.debriefs import debrief
    from alloc.api.decisions import explain, robust, write_report
    from alloc.api.demonstration import demonstrate
    from alloc.api.engines import fleet, redundancy, transit
    from alloc.api.fault_trees import fault_tree
    from alloc.api.lives import fit
    from alloc.api.network import network
    from alloc.api.passengers import delay, monitor, simulate
    from alloc.api.plans import build_model, evaluate, front, solve, sweep
    from alloc.api.records import calibrate, demand
    from alloc.api.studies import bid_form, check, init, read_study, register
    from alloc.api.tender import compare, score
    from alloc.results.plans import Front, InfeasibleError, Plan, SolverError, Sweep
    from alloc.study.problems import InputError
    from alloc.study.types import Choice, Study

_HOMES = {
    "alloc.api.contract": ("apportion", "track"),
    "alloc.api.demonstration": ("demonstrate",),
    "alloc.api.decisions": ("explain", "robust", "write_report"),
    "alloc.api.engines": ("fleet", "redundancy", "transit"),
    "alloc.api.fault_trees": ("fault_tree",),
    "alloc.api.lives": ("fit",),
    "alloc.api.network": ("network",),
    "alloc.api.passengers": ("delay", "monitor", "simulate"),
    "alloc.api.plans": ("build_model", "evaluate", "front", "solve", "sweep"),
    "alloc.api.records": ("calibrate", "demand"),
    "alloc.api.studies": ("bid_form", "check", "init", "read_study", "register"),
    "alloc.api.debriefs": ("debrief",),
    "alloc.api.tender": ("compare", "score"),
    "alloc.results.plans": ("Front", "InfeasibleError", "Plan", "SolverError", "Sweep"),
    "alloc.study.problems": ("InputError",),
    "alloc.study.types": ("Choice", "Study"),
}

__all__ = [
    "Choice",
    "Front",
    "InfeasibleError",
    "InputError",
    "Plan",
    "SolverError",
    "Study",
    "Sweep",
    "apportion",
    "bid_form",
    "build_model",
    "calibrate",
    "check",
    "compare",
    "debrief",
    "delay",
    "demand",
    "demonstrate",
    "evaluate",
    "explain",
    "fault_tree",
    "fit",
    "fleet",
    "front",
    "init",
    "monitor",
    "network",
    "read_study",
    "redundancy",
    "register",
    "robust",
    "score",
    "simulate",
    "solve",
    "sweep",
    "track",
    "transit",
    "write_report",
]


def __getattr__(name: str) -> Any:
    home = next((module for module, names in _HOMES.items() if name in names), None)
    if home is None:
        raise AttributeError(f"module 'alloc' has no attribute {name!r}")
    import_module("alloc.engine_path").check_engines()
    return getattr(import_module(home), name)


def __dir__() -> list[str]:
    return __all__
