"""Gives each title, note and heading that bears on a table of bids to the suppliers and offers that it is about."""

import re
from collections.abc import Iterable, Mapping

from alloc.study.names import name_key
from alloc.study.query_kinds import NOT_A_BIDDER, TERM
from alloc.study.types import Remark
from alloc.tables.reader import Record

Notes = tuple[tuple[str | None, Remark], ...]
"""Some terms, each with the supplier that it is about, or with None if that is not known."""


def share_out_notes(records: list[Record], suppliers: Mapping[str, str]) -> Notes:
    """Move the notes on whole tables to the rows that they are about, in place, and return the terms among them.

    A note is about the table's only supplier, or about those that it names, or else about all of them. A withdrawal
    that names none of several suppliers is returned as a term. `suppliers` has the spelling of each, by its key.
    """
    rows_of: dict[Remark, list[int]] = {}
    for place, record in enumerate(records):
        for note in record.notes:
            rows_of.setdefault(note, []).append(place)
    terms: dict[tuple[str | None, Remark], None] = {}
    for note, places in rows_of.items():
        supplier_of = {place: name_key(records[place].values.get("supplier", "")) for place in places}
        keys = list(dict.fromkeys(supplier_of.values()))
        named = keys if len(keys) == 1 else _named_in(note.text, keys)
        if note.kind == TERM or (not named and note.kind == NOT_A_BIDDER):
            terms |= dict.fromkeys((suppliers.get(key), note) for key in named or [""])
            continue
        components = _named_in(note.text, {name_key(records[place].values["component"]) for place in places})
        for place in places:
            record = records[place]
            is_its_component = not components or name_key(record.values["component"]) in components
            if is_its_component and (not named or supplier_of[place] in named):
                records[place] = record._replace(remarks=(*record.remarks, note))
    return tuple(terms)


def _named_in(text: str, keys: Iterable[str]) -> list[str]:
    """Return the names, given as keys, that stand in the text as whole words."""
    return [key for key in keys if key and re.search(rf"(?<!\w){re.escape(key)}(?!\w)", name_key(text))]
