"""The public functions that set reliability targets before the award, and track suppliers' promises after it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from os import PathLike
from pathlib import Path

from alloc.api.arguments import check_choice, check_confidence, check_positive
from alloc.api.records import log_paths
from alloc.api.shared import GivenPlan, plan_to_assess, priced_menu
from alloc.control import Progress, quiet
from alloc.pricing.menu import Menu
from alloc.results.contract import Apportionment, Tracking
from alloc.results.inputs import Incident
from alloc.sheets.incidents import read_incidents, with_codes_mapped
from alloc.sheets.logs import log_inputs
from alloc.sheets.plan_sheet import read_part_of_plan
from alloc.sheets.study_reader import load_study
from alloc.study.names import Names
from alloc.study.overrides import with_overrides
from alloc.study.problems import Findings, InputError, Origin
from alloc.study.types import Choice, FilePath, Study
from alloc.tables.logs.options import LogOptions
from alloc.tables.reader import Reader

MISSPELT_WITHIN = 0.85
"""The similarity, from 0 to 1, at which an unknown cause is taken for a component's name misspelt."""
MOST_SPELLINGS_CHECKED = 200
NO_PLAN = "No plan was given, so the log is held against the optimum. Give the award with --plan."


def apportion(
    study: Study | FilePath,
    method: str = "equal",
    *,
    catalogs: Iterable[FilePath] = (),
    encoding: str | None = None,
    answers: FilePath | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Apportionment:
    """Split the system's reliability target into a target for each subsystem and component.

    `method` is "equal" (equal shares), "arinc" (in proportion to reference failure rates), "agree" (by module count and
    importance), "feasibility" (by feasibility-of-objectives ratings) or "cost" (the cheapest targets). A study that is
    given as a file needs no offers.
    """
    from alloc.analysis.targets.apportionment import METHODS, apportion_targets

    check_choice("method", method, METHODS)
    progress = progress or quiet
    progress("Splitting the target", 0, None)
    is_read_here = not isinstance(study, Study)
    if not isinstance(study, Study):
        study = load_study(study, catalogs, encoding, need_offers=False, answers=answers)
    study = replace(with_overrides(study, **settings), existing={}, install_dates={}, funding={})
    found = apportion_targets(study, method, progress)
    return replace(found, warnings=(*study.warnings, *found.warnings)) if is_read_here else found


def track(
    study: Study,
    logs: FilePath | Iterable[FilePath],
    *,
    hours: float,
    plan: GivenPlan | None = None,
    model: str | None = None,
    confidence: float = 0.9,
    cause: str = "component",
    date: str | None = None,
    chargeable: str | None = None,
    delay: str | None = None,
    delay_unit: str | None = None,
    start: str | None = None,
    end: str | None = None,
    count: str | None = None,
    id: str | None = None,
    code_map: FilePath | None = None,
    sheets: Sequence[str] = (),
    where: Sequence[str] = (),
    folder: FilePath | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Tracking:
    """Compare the failures logged in so many operating `hours` with those promised by the offers bought in `plan`.

    Without a plan, the optimum of `model` is used. A plan's file may leave out what was not in service. Logs are read
    as by `calibrate`. `date` and `chargeable` are the headings of the columns that say when a failure happened and
    whether it counts against the supplier. With a `folder`, review.html, review.xlsx and evidence.csv are written
    there.
    """
    from alloc.analysis.service.tracking import track_log

    check_positive(hours=hours)
    check_confidence(confidence)
    if confidence < 0.5:
        raise InputError(f"confidence is {confidence:g}. It must be at least 50%, and is usually 90%.")
    options = LogOptions(
        cause=cause,
        date=date,
        chargeable=chargeable,
        delay=delay,
        start=start,
        end=end,
        count=count,
        id=id,
        delay_unit=delay_unit,
        sheets=sheets,
        where=where,
        code_map=code_map,
        encoding=study.encoding,
    )
    menu = priced_menu(study, settings, progress)
    given, in_service = plan, dict.fromkeys(study.components, hours)
    if isinstance(plan, str | PathLike):
        choices, own_hours = read_part_of_plan(study, Path(plan))
        if (longest := max(own_hours.values(), default=0.0)) > hours:
            raise InputError(
                f"The plan has a component in service for {longest:,.0f} hours, but --hours is {hours:,.0f}."
            )
        in_service = {each.component: own_hours.get(each.component, hours) for each in choices}
        given = [*choices, *_stand_ins(menu, choices)]
    award, plan_warnings = plan_to_assess(menu, given, model, progress)
    if plan is None and len(menu.entries) > len(study.components):
        plan_warnings = (NO_PLAN, *plan_warnings)
    paths = log_paths(logs)
    reader, inputs, components = Reader(), log_inputs(options), Names(study.components)
    log = read_incidents(reader, inputs, paths, options, components)
    log = with_codes_mapped(reader, inputs, log, options, components)
    log = _of_components(study, log, Origin(", ".join(path.name for path in paths)), reader.findings)
    found = track_log(award, log, hours, confidence, in_service)
    warnings = (*reader.findings.warnings, *plan_warnings, *found.warnings)
    found = replace(found, warnings=warnings, readings=tuple(reader.readings))
    if folder is not None:
        from alloc.report.review import save_review

        plan_files = [Path(plan)] if isinstance(plan, str | PathLike) else []
        save_review(found, study, Path(folder), [*study.files, *inputs.hashes, *plan_files])
    return found


def _stand_ins(menu: Menu, planned: list[Choice]) -> Iterator[Choice]:
    """Yield a placeholder purchase for each component that the partial purchase plan `planned` leaves out.

    A plan's failure rates can be worked out, for comparison with a log of actual failures, only if it covers every
    component. The placeholders themselves are left out of that comparison.
    """
    study, names = menu.study, {each.component for each in planned}
    offers = (study.equipment[menu.offer_number[each.component, each.alternative]] for each in planned)
    winners: dict[str | None, str | None] = {lot: bidders[0] for lot, bidders in study.bidders.items() if bidders}
    winners |= {study.elements[offer.component].lot: offer.supplier for offer in offers}
    for name in (name for name in study.components if name not in names):
        entries = [menu.entries[row] for row in menu.span[name]]
        partners = (each for each in planned if study.block_of[each.component] == study.block_of[name])
        year = next(partners, entries[0].choices[0]).install_year
        entries = [each for each in entries if each.install_year == year]
        own = (each for each in entries if each.offer.supplier == winners.get(study.elements[name].lot))
        yield from next(own, entries[0]).choices


def _of_components(study: Study, log: list[Incident], file: Origin, findings: Findings) -> list[Incident]:
    """Return the logged incidents whose cause is a component, with its name spelt as in the study.

    The user is asked about other causes of incidents that count against a supplier. Raise InputError if there are only
    such causes, or if one names a whole subsystem or seems to misspell a component.
    """
    components = Names(study.components)
    found = []
    others = Counter[str]()
    for incident in log:
        if name := components.find(incident.cause):
            found.append(incident._replace(cause=name))
        elif incident.is_chargeable:
            others[incident.cause] += incident.number
    _refuse_near_misses(study, others, file, findings)
    listed = ", ".join(f"{cause} ({number:,})" for cause, number in others.most_common(12))
    if others and not found:
        findings.error(file, None, f"The log names no component of the study, but: {listed}. Give --map or --cause.")
    elif others:
        findings.ask(file, None, f"These are not components, and are not counted: {listed}. --map can assign them.")
    findings.raise_errors()
    return found


def _refuse_near_misses(study: Study, causes: Iterable[str], file: Origin, findings: Findings) -> None:
    """Report an error for each logged cause of failure that names a whole subsystem, or misspells a component.

    Such a failure would otherwise go uncounted, and the supplier would seem more reliable than it is.
    """
    components, elements = Names(study.components), Names(study.elements)
    for cause in islice(causes, MOST_SPELLINGS_CHECKED):
        if group := elements.find(cause):
            example = study.components_of(group)[0]
            message = f'"{cause}" is a group. Name the component that failed, such as "{example}", or give --map.'
            findings.error(file, None, message)
        elif components.closest(cause, MISSPELT_WITHIN):
            findings.error(file, None, f'"{cause}" is not a component.{components.hint(cause)} Mend it, or give --map.')
