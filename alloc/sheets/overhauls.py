"""Reads the offers' intervals between overhauls. One in km depends on the fleet, so they are read last."""

import re
from dataclasses import replace

from alloc.study.settings import Settings
from alloc.study.types import BEST, Offer, Study
from alloc.tables.columns import Column, Kind
from alloc.tables.reader import Reader, Record
from alloc.tables.units import Unit
from alloc.tables.values import CellError, read_value

INTERVAL_KINDS = {"overhaul_hours": Kind.HOURS, "overhaul_years": Kind.YEARS, "overhaul_km": Kind.KM}
WORDS = {"best": BEST, "none": None, "never": None}
Cells = dict[int, dict[str, str]]
"""By the identity of a row's origin, which its offer keeps: the texts of its interval columns."""


def wear_cells(records: list[Record], settings: Settings) -> Cells:
    """A column that the study caps is the user's own, whatever it is called."""
    columns = [name for name in INTERVAL_KINDS if name not in settings.caps]
    given = ((record, {name: record.values[name] for name in columns if record.values.get(name)}) for record in records)
    return {id(record.origin): texts for record, texts in given if texts}


def with_intervals(study: Study, cells: Cells, reader: Reader) -> Study:
    def read(offer: Offer) -> Offer:
        texts = cells.get(id(offer.origin))
        return replace(offer, overhaul_hours=_intervals(study, offer, texts, reader)) if texts else offer

    return replace(study, offers=tuple(map(read, study.offers))) if cells else study


def _intervals(study: Study, offer: Offer, texts: dict[str, str], reader: Reader) -> tuple[float | str | None, ...]:
    (column, text), *others = texts.items()
    if others:
        reader.findings.error(offer.origin, others[0][0], f"{column} and {others[0][0]} are both given. Keep one.")
    if column == "overhaul_km" and not study.settings.train_km_per_year:
        reader.findings.error(offer.origin, column, "overhaul_km needs train_km_per_year. Add it to Settings.")
        return ()
    hours_in = {"overhaul_hours": 1.0, "overhaul_years": study.settings.operating_hours_per_year}
    size, intervals = hours_in.get(column) or study.hours_of_km(offer, 1.0), list[float | str | None]()
    for word in filter(None, map(str.strip, re.split("[;；]", text))):
        try:
            may_be_grouped = "," in word or word.endswith("00")  # a cell's own number never ends in .500
            mark = reader.mark or (None if may_be_grouped else ".")
            figure = Column(column, INTERVAL_KINDS[column], "", positive=True)
            intervals.append(
                WORDS[word.lower()] if word.lower() in WORDS else size * read_value(word, figure, Unit(), mark)
            )
        except CellError as fault:
            reader.findings.error(
                offer.origin, column, f"{column} {fault} A list is written 2000; 4000, or write best."
            )
    return tuple(dict.fromkeys(intervals))
