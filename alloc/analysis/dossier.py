"""Works out everything that a report shows."""

import platform
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version

import numpy as np

from alloc.analysis.explanation import explain
from alloc.analysis.fronts import study_front
from alloc.analysis.models import MODELS, Model
from alloc.analysis.passengers import assess_passengers
from alloc.analysis.risk import NO_UNCERTAINTY, assess_risk
from alloc.analysis.sampling import is_uncertain
from alloc.analysis.solving import proved_optimum
from alloc.analysis.sweeps import study_sweep
from alloc.optimize.folding import prepared_blocks
from alloc.optimize.optimum import best_picks
from alloc.optimize.points import thinned
from alloc.optimize.watch import Progress
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.limits import floor_limit, standing_limits
from alloc.pricing.menu import Menu
from alloc.pricing.summary import summarise
from alloc.results.decisions import Assessment, Dossier, Risk, Sample
from alloc.results.plans import Front, InfeasibleError, Plan, Sweep
from alloc.study.problems import InputError
from alloc.study.settings import just_above

MOST_POINTS = 20_000
MOST_CHOICES = 600_000
"""Points × components that a page holds, which keeps it under 10 MB however much neighbouring plans differ."""
MOST_OFFERS_EXPLAINED = 300
EXACT_SWEEP_UP_TO = 60
"""With more corners than this in its range, a time-value sweep is on a grid."""
FLOOR_LEVELS = 5


def build_dossier(
    menu: Menu, model: Model, samples: int, seed: int, tolerance: float, workers: int, progress: Progress
) -> Dossier:
    study = menu.study
    plan, evaluation = proved_optimum(menu, model, progress)
    front = study_front(menu, tolerance, progress)
    models = {name: plan if each is model else _plan_or_reason(menu, each, progress) for name, each in MODELS.items()}
    small = len(study.offers) <= MOST_OFFERS_EXPLAINED
    risk: Risk | str = NO_UNCERTAINTY
    if is_uncertain(study):
        risk = "Left out to keep the report quick. Run `railalloc robust`."
        if small and samples:
            risk = assess_risk(evaluation, model, samples, seed, workers=workers, progress=progress)
    passengers: Assessment | str
    try:
        passengers = assess_passengers(evaluation)
    except InputError as error:
        passengers = " ".join(map(str, error.problems[:3]))
    return Dossier(
        study,
        plan,
        models,
        front,
        sample_front(front, [each.lcc for each in models.values() if isinstance(each, Plan)], len(study.components)),
        _time_sweeps(menu, front, progress),
        _floor_plans(menu, front),
        explain(evaluation, model, with_offers=small, progress=progress),
        risk,
        passengers,
        _versions(),
    )


def _plan_or_reason(menu: Menu, model: Model, progress: Progress) -> Plan | str:
    if missing := model.lacks(menu.study.settings):
        return f"Left out: {' and '.join(missing)} {'is' if len(missing) == 1 else 'are'} not given."
    try:
        return proved_optimum(menu, model, progress).plan
    except InfeasibleError as error:
        return " ".join(str(error).split())


def sample_front(front: Front, marked: list[float], components: int) -> Sample:
    """All of a front that fits. Else its corners, the marked plans, and the rest thinned evenly."""
    most, delay = max(60, min(MOST_POINTS, MOST_CHOICES // components)), front.delay_hours
    points, tolerance = np.arange(len(front)), 0.0
    if len(front) > most:
        corners = [corner.point for corner in front.corners]
        kept = [
            *(corners if len(corners) < 0.7 * most else []),
            *(np.searchsorted(front.lcc, list(map(just_above, marked))) - 1),
        ]
        step = (delay[0] / delay[-2]) ** (1 / (most - len(kept))) - 1
        points = np.union1d(thinned(delay, step), np.maximum(kept, 0)).astype(int)
        tolerance = float((delay[points[:-1]] / delay[points[1:] - 1]).max() - 1)
    return Sample(points.tolist(), front.selections(points), (1 + tolerance) * (1 + front.tolerance) - 1)


def _time_sweeps(menu: Menu, front: Front, progress: Progress) -> dict[str, Sweep]:
    """Lai's Figure 6: from nothing to three times the study's time value, or to beyond the middle breakpoint."""
    settings = menu.study.settings
    end = 3 * (settings.time_value or front.corners[len(front.corners) // 2].start) or 1.0
    steps = None if sum(corner.start <= end for corner in front.corners) <= EXACT_SWEEP_UP_TO else 25
    sweeps = {}
    for name in ("im", "im-b", "im-r", "im-br"):
        if not MODELS[name].lacks(replace(settings, time_value=0.0)):
            with suppress(InfeasibleError):
                sweeps[name] = study_sweep(menu, name, "time-value", 0.0, end, steps, progress)
    return sweeps


def _floor_plans(menu: Menu, front: Front) -> dict[float, Plan]:
    """Lai's Figure 4: the cheapest plan at each of a few service floors."""
    if front.service_reliability is None or len(front) < 2:
        return {}
    low, high = max(0.0, float(front.service_reliability[0])), float(front.service_reliability[-1])
    digits = int(np.clip(2 - np.floor(np.log10(max(high - low, 1e-12))), 3, 12))
    blocks, plans = prepared_blocks(menu, standing_limits(menu.study)), {}
    for floor in (np.floor(np.linspace(low, high, FLOOR_LEVELS) * 10**digits) / 10**digits).tolist():
        if (
            floor >= 0
            and (picks := best_picks(blocks.within([floor_limit(menu.study, floor)]), MODELS["mcm"].objectives))
            is not None
        ):
            plans[floor] = summarise(Evaluation.of(menu, blocks.menu_rows(picks)), "optimal", "mcm", 0.0)
    return plans


def _versions() -> dict[str, str]:
    found = {"Python": platform.python_version()}
    for package in ("railalloc", "pyomo", "highspy", "numpy", "scipy", "openpyxl"):
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found
