"""Works out which suppliers and offers a title or footnote in a bid, such as "Prices include VAT", applies to."""

import re
from collections.abc import Iterable, Mapping

from alloc.study.names import name_key
from alloc.study.query_kinds import NOT_A_BIDDER, TERM
from alloc.study.types import Remark
from alloc.tables.reader import Record

Notes = tuple[tuple[str | None, Remark], ...]
"""Commercial terms in bids, such as discounts, each with its supplier, or with None if that is not known."""


def share_out_notes(records: list[Record], suppliers: Mapping[str, str]) -> Notes:
    """Attach each title or footnote of a table of bids to the offers that it concerns, changing `records` in place.

    A note concerns the table's only supplier, or the suppliers that it names, or else all of them. If it names
    components, it concerns only those.

    Commercial terms, such as a discount, are not attached, but returned as (supplier or None, note) pairs. So is a note
    of withdrawal that names none of several suppliers. `suppliers` maps each normalised name to its spelling.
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
    """Return those of `keys`, which are normalised names, that occur in the text as whole words."""
    return [key for key in keys if key and re.search(rf"(?<!\w){re.escape(key)}(?!\w)", name_key(text))]
