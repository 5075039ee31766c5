"""Applies the buyer's corrections, from the Adjustments sheet, to the figures in suppliers' offers.

A correction that quotes the text it replaces is applied only while the bid still has that text.
"""

import math
import re
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple

from alloc.sheets.adjustments_sheet import BIDDER_COLUMN, BLANK, TERM_COLUMN, RequestedAdjustment
from alloc.sheets.bid_notes import Notes
from alloc.sheets.spec import INTERVAL_COLUMNS
from alloc.study import query_kinds as kinds
from alloc.study.names import Names, name_key
from alloc.study.problems import Findings
from alloc.study.settings import Rate
from alloc.study.types import CONFIRMED, Adjustment, ForeignAmount, Offer, Query, Remark
from alloc.tables.columns import RATE_KINDS, Column, Kind
from alloc.tables.figures.values import figure_of
from alloc.tables.reader import Record

NOT_A_FIGURE = "not a figure"
NO_UNIT = " (no unit)"
"""What the workbench adds to a bare number in `replaces`, so that the same number with a unit does not match."""
SEVERAL = " | "
"""The separator of several texts in one `replaces`, any of which the bid may say."""
PRICE_REMARKS = (kinds.PACK, kinds.UNIT_OF_SALE, kinds.WITH_TAX)
REMARKS_ON = {
    TERM_COLUMN.name: (kinds.TERM,),
    BIDDER_COLUMN.name: (kinds.NOT_A_BIDDER,),
    "offered_quantity": (kinds.QUANTITY,),
    "capital_cost": PRICE_REMARKS,
    "lcc": PRICE_REMARKS,
}
"""The kinds of remark in a bid, such as a pack size, that a buyer's correction to each column can settle."""


class AppliedAdjustment(NamedTuple):
    """A buyer's correction that has been applied to an offer: the old and new figures, and the corrected row."""

    requested: RequestedAdjustment
    row: Record
    bid: Any
    """The figure that the bid stated: None if it was blank, and NOT_A_FIGURE if it was refused."""
    value: Any
    """The figure that is used in its place, or None for a blank."""
    as_bid: str
    """The bid's own words or figure, with its unit."""


class Adjuster:
    """Applies the buyer's corrections, from the Adjustments sheet, to the rows of suppliers' offers, in place.

    It also removes from `notes` the commercial terms, such as a discount, that the buyer confirms having read.
    `own_quantity` converts a quantity that a bid states beside an offer into that offer's offered_quantity.
    """

    def __init__(
        self, rows: list[Record], notes: Notes, findings: Findings, own_quantity: Callable[[Record, Remark], int | None]
    ) -> None:
        self._rows, self.notes, self._findings, self._own_quantity = rows, notes, findings, own_quantity
        self.applied: list[AppliedAdjustment] = []
        self.outdated: list[Query] = []
        """A notice to the buyer for each correction that no longer matches any bid."""
        self._settled_notes: list[Adjustment] = []
        self._made_by: dict[tuple[int, str, str], RequestedAdjustment] = {}
        """The correction made to each figure, by the offer's index, the figure and any remark that it settles."""

    def apply(self, adjustments: list[RequestedAdjustment], may_be_absent: bool) -> None:
        """Apply the buyer's corrections: first those for a single offer, then those for all of a supplier's offers.

        An invalid cell, such as "TBC" for a price, is no longer an error once it is corrected. With `may_be_absent`, a
        correction to an offer that is not among the bids is ignored.
        """
        as_bid, index = list(self._rows), OfferIndex(self._rows if adjustments else [])
        for requested in sorted(adjustments, key=lambda each: "offer" not in each.record.values):
            origin, values = requested.record.origin, requested.record.values
            places = index.places(values.get("offer"), values.get("supplier"))
            if len(places) > 1 and "offer" in values:
                choices = " or ".join(f'"{offer_name_of(self._rows[place])}"' for place in places[:4])
                self._findings.error(origin, "offer", f"Several offers have this name. Write {choices}.")
                continue
            fitting = [
                place
                for place in places
                if _still_says(as_bid[place], requested) and _has_a_figure(as_bid[place], requested)
            ]
            for place in fitting:
                self._apply_to(place, requested)
            has_settled_a_note = self._settle_notes(requested, [as_bid[place] for place in places])
            if fitting or has_settled_a_note or (may_be_absent and not places):
                continue
            if places and "factor" in values and "replaces" not in values:
                self._findings.error(origin, "factor", f"The bid gives no {requested.column.name} to multiply.")
            elif requested.may_lapse:
                self.outdated.append(_outdated(requested, [self._rows[place] for place in places]))
            else:
                self._findings.error(origin, "offer" if "offer" in values else "supplier", index.why_absent(requested))

    def listed(self, offers: tuple[Offer, ...]) -> dict[Adjustment, str]:
        """Return each correction that the buyer made to a bid, mapped to the text that the supplier originally wrote.

        Offers are named as in `offers`, after any renaming. Commercial terms that the buyer confirmed are included.
        """
        named = {(*each.origin[:3], name_key(each.supplier or "")): each for each in offers} if self.applied else {}
        found = {}
        for (record, column, is_confirmation, _), row, bid, value, as_bid in self.applied:
            if offer := named.get((*row.origin[:3], name_key(row.values.get("supplier", "")))):
                used = CONFIRMED if is_confirmation else _in_columns_unit(value, column)
                stated = _in_columns_unit(bid, column)
                found[Adjustment(*offer.key, offer.supplier, column.name, stated, used, record.values["reason"])] = (
                    as_bid
                )
        return found | {each: str(each.bid) for each in self._settled_notes}

    def _apply_to(self, place: int, requested: RequestedAdjustment) -> None:
        """Correct the offer's row at index `place`, unless an earlier row of Adjustments changed the same figure."""
        row, column, values = self._rows[place], requested.column, requested.record.values
        remarks = [each for each in row.remarks if each.kind in REMARKS_ON.get(column.name, ())]
        if column in (TERM_COLUMN, BIDDER_COLUMN):
            settled = [each for each in remarks if _is_replaced(each.text, requested)]
            self._rows[place] = row = row._replace(remarks=tuple(each for each in row.remarks if each not in settled))
            self.applied += (AppliedAdjustment(requested, row, each.text, None, each.text) for each in settled)
            return
        names = _stating(row, column)
        if ("factor" in values and not names) or (
            (requested.is_confirmation or "factor" in values) and row.faulty.intersection(names)
        ):
            return
        answered = [each for each in remarks if each.kind in PRICE_REMARKS and _is_replaced(each.text, requested)]
        point = answered[0].text if answered and "replaces" in values and "value" not in values else ""
        if (first := self._made_by.setdefault((place, _figure_stated_by(column), point), requested)) is not requested:
            if ("offer" in first.record.values) == ("offer" in values):
                where = f"Row {first.record.origin.row} in {first.record.origin.file}"
                self._findings.error(requested.record.origin, "column", f"{where} already adjusts this. Keep one.")
            return
        said = says(row, column)
        bid = next((NOT_A_FIGURE if name in row.faulty else row.values[name] for name in names), None)
        value = values.get("value")
        if "factor" in values:
            value = _multiplied(bid, column, values["factor"])
            if column.kind == Kind.SHARE and value > 1:
                self._findings.error(requested.record.origin, "factor", f"This takes {column.name} above 100%.")
        if requested.is_confirmation and column.name == "offered_quantity" and remarks and not names:
            row = row._replace(values=row.values | {column.name: self._own_quantity(row, remarks[0])})
        elif not requested.is_confirmation:
            row = self._with_value(row, column, names, value)
        if column.name == "capital_cost" and "lcc" in row.values and not requested.is_confirmation:
            message = "The offer states an lcc, which this does not change. Adjust its lcc too."
            self._findings.warn(requested.record.origin, "column", message)
        self._rows[place] = row = row._replace(remarks=tuple(each for each in row.remarks if each not in answered))
        self.applied.append(AppliedAdjustment(requested, row, bid, value, said))

    def _with_value(self, row: Record, column: Column, replaced: list[str], value: Any) -> Record:
        """Return an offer's row with the `replaced` columns cleared, and `column` set to the corrected `value`.

        A `value` of None leaves the column blank. Errors already reported on the cleared cells are withdrawn.
        """
        for name in row.faulty.intersection(replaced):
            self._findings.withdraw(row.origin, name)
        values = {name: old for name, old in row.values.items() if name not in replaced}
        if value is not None:
            values[column.name] = value
        return row._replace(values=values, faulty=row.faulty - set(replaced))

    def _settle_notes(self, requested: RequestedAdjustment, rows: list[Record]) -> bool:
        """Stop flagging a bid's notes on commercial terms, such as a discount, that the buyer confirms having read.

        `requested` is the confirmation, a row of the sheet of the buyer's corrections (Adjustments), and `rows` are the
        offers of the supplier that it names. Only notes that apply to a whole bid are handled here. Return whether any
        note matched.
        """
        values = requested.record.values
        if requested.column is not TERM_COLUMN or "offer" in values:
            return False
        suppliers = {name_key(row.values["supplier"]) for row in rows} or {name_key(values.get("supplier", ""))}
        settled = [
            (supplier, note)
            for supplier, note in self.notes
            if name_key(supplier or "") in suppliers and _is_replaced(note.text, requested)
        ]
        self.notes = tuple(each for each in self.notes if each not in settled)
        for supplier, note in settled:
            self._settled_notes.append(Adjustment("", "", supplier, "term", note.text, CONFIRMED, values["reason"]))
        return bool(settled)


class OfferIndex:
    """An index from the names of offers and suppliers to positions in a list of offers' rows.

    It finds the offers that a buyer's correction refers to, under their names before or after any renaming.
    """

    def __init__(self, rows: list[Record]) -> None:
        self._rows, self._of_offer, self._of_supplier = rows, dict[str, list[int]](), dict[str, list[int]]()
        for place, row in enumerate(rows):
            for key in dict.fromkeys(map(_key, _offer_names(row))):
                self._of_offer.setdefault(key, []).append(place)
            for key in dict.fromkeys(map(_key, row.spellings("supplier"))):
                self._of_supplier.setdefault(key, []).append(place)

    def places(self, offer: str | None, supplier: str | None) -> list[int]:
        """Return the row indices of the offers with this name and from this supplier. Either may be None.

        An offer whose complete name this is comes before those that the name only abbreviates.
        """
        of_supplier = self._of_supplier.get(_key(supplier or ""), [])
        if offer is None:
            return of_supplier
        named = [place for place in self._of_offer.get(_key(offer), ()) if supplier is None or place in of_supplier]
        return [place for place in named if _key(offer_name_of(self._rows[place])) == _key(offer)] or named

    def why_absent(self, requested: RequestedAdjustment) -> str:
        """Return the error message for a buyer's correction that names an unknown offer or supplier."""
        values = requested.record.values
        if "offer" in values:
            hint = Names(name for row in self._rows for name in _offer_names(row)).hint(values["offer"])
            return f'There is no offer "{values["offer"]}".{hint or " Write component: alternative."}'
        hint = Names(name for row in self._rows for name in row.spellings("supplier")).hint(values["supplier"])
        return f'"{values["supplier"]}" has made no offer.{hint}'


def offer_name(component: str, alternative: str | None, supplier: str | None) -> str:
    """Return the name by which the buyer's corrections refer to an offer, such as "Doors: Model B (Acme)".

    The name includes any supplier, so that it can never come to mean a rival's offer of the same name.
    """
    if alternative and supplier and alternative != supplier and not alternative.endswith(f" ({supplier})"):
        return f"{component}: {alternative} ({supplier})"
    return f"{component}: {alternative or supplier}"


def offer_name_of(row: Record) -> str:
    """Return the `offer_name` of the offer in a row of a bid."""
    return offer_name(row.values.get("component", ""), row.values.get("alternative"), row.values.get("supplier"))


def says(row: Record, column: Column) -> str:
    """Return what a supplier wrote for `column` in an offer's row, with its unit, such as "USD 469,700"; or "blank".

    A buyer's correction quotes this text in its `replaces` cell, to identify the figure that it corrects.
    """
    remarks = (each.text for each in row.remarks if each.kind == kinds.QUANTITY and column.name == "offered_quantity")
    return next((row.as_written(name) for name in _stating(row, column)), None) or next(remarks, BLANK)


def _still_says(row: Record, requested: RequestedAdjustment) -> bool:
    """Return whether an offer's row still holds the text or number that a buyer's correction says it replaces.

    A revised bid may not. A correction that does not say what it replaces gives True.
    """
    replaces, column = requested.record.values.get("replaces"), requested.column
    if replaces is None:
        return True
    texts = [each.text for each in row.remarks if each.kind in REMARKS_ON.get(column.name, ())]
    if column in (TERM_COLUMN, BIDDER_COLUMN):
        return any(_is_replaced(text, requested) for text in texts)
    if any(_is_replaced(text, requested) for text in (says(row, column), says(row, column) + NO_UNIT, *texts)):
        return True
    if not re.fullmatch(r"[-+\d.,eE]+", replaces) or (number := figure_of(replaces)) is None:
        return False
    figures = [each.figure for each in row.remarks if each.kind == kinds.QUANTITY and each.text in texts]
    for name in _stating(row, column):
        figures.append(figure_of(row.cells[row.origin.columns[name]]) if name in row.origin.columns else None)
        figures.append(None if name in row.faulty else _in_columns_unit(row.values[name], column))
    return any(isinstance(each, float | int) and math.isclose(each, number, rel_tol=1e-9) for each in figures)


def _has_a_figure(row: Record, requested: RequestedAdjustment) -> bool:
    """Return whether an offer has the figure that a buyer's correction multiplies, or True if it multiplies nothing."""
    return "factor" not in requested.record.values or bool(_stating(row, requested.column))


def _is_replaced(text: str, requested: RequestedAdjustment) -> bool:
    """Return whether `text`, a value as a supplier wrote it, is what the buyer's correction replaces.

    The correction `requested` quotes the original value, or several possible ones, in its `replaces` cell. If that cell
    is blank, any text matches.
    """
    replaces = requested.record.values.get("replaces")
    return replaces is None or _key(text) in map(_key, (replaces, *replaces.split(SEVERAL)))


def _outdated(requested: RequestedAdjustment, rows: list[Record]) -> Query:
    """Build the notice that tells the buyer that a correction no longer applies, as the bid has changed or is gone.

    `rows` are the offers that the correction names, and may be empty.
    """
    origin, values = requested.record.origin, requested.record.values
    supplier = rows[0].values.get("supplier") if rows else values.get("supplier")
    component, _, alternative = (part.strip() for part in values.get("offer", "").partition(":"))
    source, text = f"{origin.file} {origin.cell('replaces')}", values.get("replaces", "anything")
    return Query(
        supplier, component, alternative, requested.column.name, kinds.ANSWER_OUTDATED, source=source, text=text
    )


def _offer_names(row: Record) -> Iterator[str]:
    """Yield each name that may identify the offer in a row, such as "Doors: D1", "Doors: Acme" or "Doors: D1 (Acme)".

    Names from both before and after any renaming by the buyer are included.
    """
    alternatives, suppliers = row.spellings("alternative"), row.spellings("supplier")
    for component in row.spellings("component"):
        yield from (f"{component}: {name}" for name in (*alternatives, *suppliers))
        yield from (f"{component}: {name} ({supplier})" for name, supplier in product(alternatives, suppliers))


def _key(text: str) -> str:
    """Return a text in a form that ignores case and spaces."""
    return re.sub(r"\s+", "", name_key(text))


def _figure_stated_by(column: Column) -> str:
    """Return a key that is the same for columns which express one quantity in different ways.

    All failure-rate and MTBF columns give "rate", and the columns for an overhaul interval share one key. Any other
    column gives its own name.
    """
    if column.name in INTERVAL_COLUMNS and column.kind == Kind.TEXT:
        return INTERVAL_COLUMNS[0]
    return "rate" if column.kind in RATE_KINDS else column.name


def _stating(row: Record, column: Column) -> list[str]:
    """Return the names of the filled columns in an offer's row that give the same quantity as `column`.

    For example, if `column` is a failure rate, a filled MTBF column counts, as does `column` itself.
    """
    if _figure_stated_by(column) == INTERVAL_COLUMNS[0]:
        return [name for name in INTERVAL_COLUMNS if type(row.values.get(name)) is str]
    is_rate = column.kind in RATE_KINDS
    return [name for name, old in row.values.items() if name == column.name or (is_rate and type(old) is Rate)]


def _multiplied(figure: Any, column: Column, factor: float) -> Any:
    """Return a value from a bid multiplied by the buyer's correction `factor`. A count is rounded.

    An MTBF or MDBF is stored as a failure rate, so the stored rate is divided by the factor.
    """
    if type(figure) is Rate:
        return Rate(figure.value / factor if column.kind == Kind.INTERVAL else figure.value * factor, figure.per)
    if isinstance(figure, ForeignAmount):
        return figure.times(factor)
    return max(round(figure * factor), int(column.positive)) if column.kind == Kind.COUNT else figure * factor


def _in_columns_unit(figure: Any, column: Column) -> Any:
    """Express a failure rate as `column` states it, such as an MTBF. Return any other value unchanged.

    A rate of 0, or one on another basis than the column's (per km and not per hour, say), is not converted. It is
    returned as text such as "1e-05 per km", or as a bare number if it has no basis.
    """
    if type(figure) is not Rate:
        return figure
    if figure.per != column.per or not figure.value:
        return f"{figure.value:.6g} per {figure.per}" if figure.per else figure.value
    return 1 / figure.value if column.kind == Kind.INTERVAL else figure.value / column.scale
