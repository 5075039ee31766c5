"""Before and after the award: targets, and promises tracked."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from alloc.api.arguments import check_choice, check_confidence, check_positive
from alloc.api.records import DELAY_UNITS
from alloc.api.shared import GivenPlan, plan_to_assess, priced_menu
from alloc.control import Progress, quiet
from alloc.results.contract import Apportionment, Tracking
from alloc.results.inputs import Incident
from alloc.sheets.incidents import CodeMap, read_incidents
from alloc.sheets.spec import HEADED_TABLES
from alloc.sheets.study_reader import load_study
from alloc.study.names import Names
from alloc.study.overrides import with_overrides
from alloc.study.problems import Findings, InputError, Origin
from alloc.study.types import FilePath, Study
from alloc.tables.finding import inputs_for
from alloc.tables.reader import Reader

USUAL_HEADINGS = {"date": ["date"], "chargeable": ["chargeable"], "delay": ["delay_minutes", "delay"]}
MISSPELT_WITHIN = 0.85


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
    """Each element's target, by equal, arinc, agree, feasibility or cost. A study given as a file may lack offers."""
    from alloc.analysis.apportionment import METHODS, apportion_targets

    check_choice("method", method, METHODS)
    (progress or quiet)("Splitting the target", 0, None)
    read = (
        study if isinstance(study, Study) else load_study(study, catalogs, encoding, need_offers=False, answers=answers)
    )
    found = apportion_targets(read := with_overrides(read, **settings), method)
    return found if isinstance(study, Study) else replace(found, warnings=(*read.warnings, *found.warnings))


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
    folder: FilePath | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Tracking:
    """The failures of so many operating `hours` against those that `plan` promised. Logs are read as by `calibrate`.

    With a `folder`, it writes review.html, review.xlsx and evidence.csv there.
    """
    from alloc.analysis.tracking import track_log

    check_positive(hours=hours)
    check_confidence(confidence)
    check_choice("delay_unit", delay_unit, DELAY_UNITS)
    if bool(start) != bool(end) or (start and delay) or (count and id):
        raise InputError("Give --start with --end, and then no --delay. Give only one of --count and --id.")
    tracked, warnings = plan_to_assess(priced_menu(study, settings, progress), plan, model, progress)
    if plan is None and len(study.offers) > len(study.components):
        warnings += ("No plan was given, so the log is held against the optimum. Give the award with --plan.",)
    roles = {"cause": cause, "date": date, "chargeable": chargeable, "delay": delay, "start": start, "end": end}
    headings = {role: heading for role, heading in (roles | {"count": count, "id": id}).items() if heading}
    optional = {role: usual for role, usual in USUAL_HEADINGS.items() if role != "delay" or not start}
    paths = [Path(logs)] if isinstance(logs, str | PathLike) else list(map(Path, logs))
    reader, inputs = Reader(), inputs_for(HEADED_TABLES, study.encoding)
    log = read_incidents(reader, inputs, paths, headings, delay_unit, sheets, optional)
    if code_map is not None:
        log = CodeMap(reader, inputs, Path(code_map)).apply(log)
    found = track_log(tracked, _of_components(study, log, Origin(paths[0].name), reader.findings), hours, confidence)
    found = replace(found, warnings=(*reader.findings.warnings, *warnings), readings=tuple(reader.readings))
    if folder is not None:
        from alloc.report.review import save_review

        given = [plan] if isinstance(plan, str | PathLike) else []
        save_review(found, study, Path(folder), [*study.files, *inputs.hashes, *map(Path, given)])
    return found


def _of_components(study: Study, log: list[Incident], file: Origin, findings: Findings) -> list[Incident]:
    """Leaving a failure out flatters a supplier, so a name that is nearly a component's is refused."""
    names, others = Names(study.components), Counter[str]()
    for incident in (each for each in log if not names.find(each.cause)):
        others[incident.cause] += incident.number
    for cause in (cause for cause in list(others)[:200] if names.closest(cause, MISSPELT_WITHIN)):
        findings.error(file, None, f'"{cause}" is not a component.{names.hint(cause)} Mend it, or give --map.')
    listed = ", ".join(f"{cause} ({number:,})" for cause, number in others.most_common(12))
    if others and others.total() == sum(each.number for each in log):
        findings.error(file, None, f"The log names no component of the study, but: {listed}. Give --map or --cause.")
    elif others:
        findings.ask(file, None, f"These are not components, and are not counted: {listed}. --map can assign them.")
    findings.raise_errors()
    return [each._replace(cause=name) for each in log if (name := names.find(each.cause))]
