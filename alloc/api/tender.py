"""The public functions that run a tender: scoring bids by price and quality, and comparing rounds of bids."""

from collections.abc import Iterable
from dataclasses import replace

from alloc.analysis.solving import proved_optimum
from alloc.analysis.tender.rounds import compare_rounds
from alloc.analysis.tender.scoring import awarded_menu, score_bids
from alloc.api.shared import optimising, priced_menu
from alloc.control import Progress
from alloc.files.paths import as_paths
from alloc.model.lai import choose_model
from alloc.results.plans import InfeasibleError
from alloc.results.tender import Comparison, Scoring
from alloc.sheets.study_reader import load_study
from alloc.study.problems import InputError
from alloc.study.types import FilePath, Study

Bids = FilePath | Iterable[FilePath]


def score(
    study: Study,
    model: str | None = None,
    *,
    price_weight: float | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Scoring:
    """Award the lots by price and technical score, and compare that award with the optimum of `model`.

    `price_weight` replaces the study's setting.
    """
    if price_weight is not None:
        if not 0 <= price_weight <= 1:
            raise InputError(f"price_weight is {price_weight:g}. It must be from 0 to 1.")
        study = replace(study, settings=replace(study.settings, price_weight=price_weight))
    menu, optimum, warnings = priced_menu(study, settings, progress), None, list[str]()
    given = menu.study.settings
    has_aim = (
        model
        or given.model
        or any(each is not None for each in (given.time_value, given.budget, given.min_service_reliability))
    )
    with optimising(progress) as optimiser:
        chosen = choose_model(given, model) if has_aim else None
        try:
            optimum = proved_optimum(menu, chosen, optimiser).plan if chosen else None
        except InfeasibleError as error:
            warnings.append(f"There is no optimum to compare with. {error}")
        found = score_bids(menu, chosen, optimum, optimiser)
    return replace(found, warnings=(*found.warnings, *warnings))


def compare(
    study: Study | FilePath,
    before: Bids,
    after: Bids,
    model: str | None = None,
    *,
    encoding: str | None = None,
    answers: FilePath | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Comparison:
    """Compare the optimum under two rounds of bids. A study that is given as a file needs no offers of its own."""
    path, *standing = study.sources if isinstance(study, Study) else (study,)
    encoding = encoding or (study.encoding if isinstance(study, Study) else None)
    answers = answers or (study.answers if isinstance(study, Study) else None)
    rounds, solutions = {"Before": before, "After": after}, []
    with optimising(progress) as optimiser:
        for name, bids in rounds.items():
            files = [*standing, *as_paths(bids)]
            menu = priced_menu(
                load_study(path, files, encoding, is_one_round=True, answers=answers), settings, progress
            )
            chosen = choose_model(menu.study.settings, model)
            try:
                solutions.append(proved_optimum(awarded_menu(menu, optimiser), chosen, optimiser))
            except InfeasibleError as error:
                raise InfeasibleError(f"{name}: {error}", error.conflict, error.model) from None
        found = compare_rounds(solutions[0], solutions[1], chosen, optimiser)
    read = (warning for solution in solutions for warning in solution.evaluation.menu.study.warnings)
    return replace(found, warnings=tuple(dict.fromkeys((*read, *found.warnings))))
