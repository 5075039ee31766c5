"""Writes the documents for a single supplier: questions about its bid, and a letter on why it won or lost.

Neither reveals a rival's figures, nor the buyer's budget, minimum service reliability, value of an hour of delay or
exchange rates.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from alloc.files.saving import check_target, saving
from alloc.report.page.templating import environment, today
from alloc.report.queries import figure_name, questions_tables
from alloc.report.saving import save_tables
from alloc.report.tables.table import Table, as_text
from alloc.results.decisions import KEPT
from alloc.results.tender import Debrief, LotOutcome
from alloc.study.types import CONFIRMED, Query, Study

LONGEST_NAME = 60


def save_questions(queries: Sequence[Query], folder: Path, inputs: Iterable[str | Path] = ()) -> list[Path]:
    """Write a workbook of questions for each supplier that has any, and return their paths."""
    tables = {table.title.removeprefix("To "): table for table in questions_tables(queries)[1:]}
    paths, inputs = letter_paths(folder, "Questions to", tables, ".xlsx"), list(inputs)
    for path in paths.values():
        check_target(path, inputs)
    for supplier, path in paths.items():
        save_tables(path, [tables[supplier]], inputs)
    return list(paths.values())


def letter_paths(folder: Path, start: str, suppliers: Iterable[str], ending: str) -> dict[str, Path]:
    """Return a file path for each supplier's letter, named from `start`, the supplier's name and the suffix `ending`.

    The names are valid on any operating system, and stay distinct on a file system that ignores case.
    """
    paths: dict[str, Path] = {}
    for supplier in suppliers:
        name = " ".join(re.sub(r'[\x00-\x1f<>:"/\\|?*]', " ", supplier).split())[:LONGEST_NAME].rstrip(". ")
        is_used = any(path.stem.casefold() == f"{start} {name}".casefold() for path in paths.values())
        paths[supplier] = folder / (
            f"{start} {name} ({len(paths) + 1}){ending}" if is_used else f"{start} {name}{ending}"
        )
    return paths


def save_debrief(debrief: Debrief, study: Study, as_bid: Sequence[Mapping[str, str]]) -> None:
    """Write the HTML page that tells one bidder which lots it won or lost, to `debrief.path`.

    `as_bid` has the cells of each of the bidder's offers as the bidder wrote them, by column name.
    """
    columns = dict.fromkeys(["component", *(name for row in as_bid for name in row)])
    fields = [(name, figure_name(name)[0].upper() + figure_name(name)[1:]) for name in columns]
    changed = [
        {"component": each.component, "column": figure_name(each.column), "bid": study.as_bid.get(each)}
        for each in study.adjustments
        if each.supplier == debrief.supplier and each.value != CONFIRMED
    ]
    changed_fields = [("component", "Component"), ("column", "Figure"), ("bid", "You wrote")]
    page = (
        environment()
        .get_template("debrief.html")
        .render(
            title=f"To {debrief.supplier}: the outcome of {study.settings.name or 'the tender'}",
            today=today(),
            outcomes=[outcome_in_words(each, study) for each in debrief.lots],
            tables=[
                Table.of("Your figures, as you wrote them", fields, list(as_bid)),
                Table.of("Figures that we replaced, to make the bids alike", changed_fields, changed),
            ],
        )
    )
    with saving(debrief.path, study.files) as draft:
        draft.write_text(page, encoding="utf-8")


def outcome_in_words(outcome: LotOutcome, study: Study) -> str:
    """Return what happened to a bidder's bid for one lot, or for one component in no lot."""
    if outcome.has_won:
        return f"{outcome.lot}: your bid is chosen."
    lost = f"{outcome.lot}: the bid of {outcome.winner or 'another supplier'} is chosen."
    if outcome.winner == KEPT:
        lost = f"{outcome.lot}: no bid is chosen, and today's equipment is kept."
    if outcome.lot in study.lots and not outcome.is_whole:
        return f"{lost} Yours did not offer every component of the lot."
    if study.settings.is_by_score and outcome.lot in study.lots:
        return f"{lost} The award follows the published formula of price and quality."
    if outcome.no_price_wins:
        return f"{lost} With everything else unchanged, no lower price would have changed that."
    if outcome.cut_to_win is None:
        return lost
    if not outcome.cut_to_win:
        return f"{lost} Yours was equally good, and the tie was settled by the order of the names."
    cut = as_text(outcome.cut_to_win, "share")
    return (
        f"{lost} With everything else unchanged, yours would have won with about {cut} off all of its purchase prices."
    )
