"""The steps that the public functions share: pricing a study, setting up the optimiser and choosing a plan."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from alloc.analysis.solving import proved_optimum
from alloc.analysis.tender.scoring import awarded_menu
from alloc.control import Control, Progress, quiet
from alloc.model.lai import Model, choose_model
from alloc.optimize.optimiser import Optimiser
from alloc.optimize.question import Effort
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.summary import split_lots
from alloc.report.narrative import broken_limits
from alloc.results.plans import Plan
from alloc.sheets.plan_sheet import check_plan, read_plan
from alloc.study.overrides import with_overrides
from alloc.study.problems import InputError
from alloc.study.types import BEST, Choice, FilePath, Study

NO_OFFERS = "The study has no offers yet. Fill in its Catalog sheet or catalog.csv, or give the bids with --catalog."
GivenPlan = FilePath | Plan | Mapping[str, str] | Iterable[Choice]
"""A plan as a caller may give it: a file, a Plan, a mapping from component to alternative, or Choices."""


def priced_menu(study: Study, settings: Mapping[str, float | None], progress: Progress | None) -> Menu:
    """Price every way to buy each of the study's components, with `settings` overriding the study's own.

    Raise InputError if the study has no offers.
    """
    if not study.offers:
        raise InputError(NO_OFFERS)
    progress = progress or quiet
    progress("Pricing the offers", 0, None)
    return Menu(with_overrides(study, **settings), progress)


@contextmanager
def optimising(
    progress: Progress | None, time_limit: float | None = None, solver: str | None = None
) -> Iterator[Optimiser]:
    """Yield an optimiser for a `with` block, within which Ctrl-C stops the work and keeps the results so far."""
    control = Control(time_limit, progress)
    with control.catching_interrupts():
        yield Optimiser(control, Effort(solver=solver))


def given_plan(menu: Menu, plan: GivenPlan) -> Evaluation:
    """Read and check a plan that the caller gives, and return its evaluation.

    Raise InputError if it is not a plan of this study, or if it splits a lot that is priced by a lump sum.
    """
    if isinstance(plan, str | PathLike):
        choices = read_plan(menu.study, Path(plan))
    elif isinstance(plan, Plan):
        choices = check_plan(menu.study, (each.choice for each in plan.selection))
    else:
        rows = plan.items() if isinstance(plan, Mapping) else plan
        choices = check_plan(menu.study, (each if isinstance(each, Choice) else Choice(*each) for each in rows))
    if any(BEST in offer.overhaul_hours for offer in menu.study.offers):  # the plan may have any interval
        menu = Menu(menu.study, like=menu, also=choices)
    evaluation, study = Evaluation.of(menu, menu.rows_of(choices)), menu.study
    for rule in filter(None, (limit.rule for limit in split_lots(evaluation))):
        if any(study.lump_sum(evaluation.entries[name].offer) is not None for name in rule.components):
            raise InputError(f'The plan splits the lot "{rule.name}", so its lump sum has no meaning. Give it whole.')
    return evaluation


def optimum(menu: Menu, model: Model, optimiser: Optimiser) -> tuple[Evaluation, tuple[str, ...]]:
    """Return the proved optimal plan under `model`, and a tuple of warnings.

    The warnings report any disagreement between the MILP solver and railalloc's own branch and bound, and each limit of
    the study that the model ignores and the plan breaks.
    """
    plan, evaluation = proved_optimum(awarded_menu(menu, optimiser), model, optimiser)
    return evaluation, (*plan.warnings, *broken_limits(plan))


def plan_to_assess(
    menu: Menu, plan: GivenPlan | None, model: str | None, progress: Progress | None
) -> tuple[Evaluation, tuple[str, ...]]:
    """Return the plan that is given, or else the study's only plan, or else the optimum; and any warnings."""
    if plan is not None:
        return given_plan(menu, plan), ()
    if len(menu.entries) == len(menu.study.components):
        return Evaluation.of(menu, menu.rows_of(each for entry in menu.entries for each in entry.choices)), ()
    with optimising(progress) as optimiser:
        evaluation, warnings = optimum(menu, choose_model(menu.study.settings, model), optimiser)
    return evaluation, (*model_warnings(menu.study, model), *warnings)


def model_warnings(study: Study, model: str | None) -> list[str]:
    """Return a warning if no optimisation model is named and the default cannot be used; otherwise return [].

    The default, IM, minimises life-cycle cost plus the cost of delay, and so needs the setting time_value.
    """
    chosen = choose_model(study.settings, model)
    if not (model or study.settings.model) and study.settings.time_value is None:
        return [f"With no time_value, IM cannot be solved, so {chosen.name} is used."]
    return []
