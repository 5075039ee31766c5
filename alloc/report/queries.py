"""The wording of each kind of doubt about a bid, such as a blank or outlying price.

Each is worded for a table, for the buyer, as a question to the supplier, and for the summary for the agency's board.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from alloc.report.tables.table import Field, Table, as_text
from alloc.study import query_kinds as kinds
from alloc.study.names import counted
from alloc.study.types import Query

FIGURE_NAMES = {
    "lcc": "life-cycle cost",
    "capital_cost": "purchase price",
    "annual_cost": "yearly cost",
    "repair_cost": "cost of a repair",
    "disposal_cost": "cost of disposal",
    "overhaul_cost": "cost of an overhaul",
    "life_years": "service life",
    "mttr_hours": "time to repair",
    "restore_minutes": "time to restore service",
    "mtbf_hours": "MTBF",
    "mdbf_km": "MDBF",
    "service_affecting_share": "share of failures that affect service",
    "offered_quantity": "quantity",
    "observed_km": "distance in the field record",
    "total_cost": "life-cycle cost with the cost of delay",
}
MOST_WARNED_OF = 10


class _Words(NamedTuple):
    """The text templates for one kind of doubt about a bid, such as a blank price.

    In them, {figure} stands for the name of the doubtful column, and {text} for what the bid says.
    """

    label: str
    fault: str
    """What the supplier does, worded to follow its name."""
    question: str
    """What the supplier is asked, or "" if the query is the buyer's own affair."""


WORDS = {
    kinds.BLANK: _Words(
        "left blank",
        "gives no {figure}",
        "Your offer gives no {figure}. Please state it, or confirm that there is none.",
    ),
    kinds.OUTLIER: _Words(
        "over ten times off",
        "is far from its rivals in {figure}",
        "Please confirm the {figure} of {text}, and its unit and scale.",
    ),
    kinds.BUYERS_FIGURE: _Words(
        "the buyer's to give",
        "sets its own {figure}",
        "Your offer states the {figure}, which we assess alike for all bidders. Please withdraw it.",
    ),
    kinds.QUANTITY: _Words(
        "another quantity",
        'states another quantity than ours ("{text}")',
        'Your offer says "{text}", which is not the quantity asked for. Please state how many your offer needs.',
    ),
    kinds.TERM: _Words(
        "a term not priced",
        'has a term that is not priced ("{text}")',
        'Your bid says "{text}". Please state its effect on your prices, and the conditions on which it applies.',
    ),
    kinds.NOT_A_BIDDER: _Words(
        "may be no bid",
        'may be no bid ("{text}")',
        'Your offer is marked "{text}". Please confirm whether it stands.',
    ),
    kinds.UNLIKE_PRICE: _Words(
        "with tax, or for several",
        'may have tax or several items in its price ("{text}")',
        'Your bid says "{text}". Please state the price of one item, without tax.',
    ),
    kinds.DISTANCE_BASIS: _Words(
        "of one unit, or of all?",
        "gives a rate by distance that is read as that of all the units together",
        "Please confirm whether the {figure} of {text} is of one unit over its own distance, or of all units together.",
    ),
    kinds.CONTRADICTED: _Words(
        "contradicted by its record",
        "claims a failure rate that its own field record contradicts",
        "Your field record has more failures than your figure of {text} allows. Please explain, or revise the figure.",
    ),
    kinds.UNSUPPORTED: _Words(
        "no field record",
        "gives no field record of failures",
        "Please give the failures of this product in service, and the hours or km in which they occurred.",
    ),
    kinds.ANSWER_OUTDATED: _Words(
        "an answer no longer applies",
        'no longer has the {figure} that was answered ("{text}"), so that answer is not used',
        "",
    ),
}


def figure_name(column: str) -> str:
    """Return a column's name in plain words, such as "purchase price" for capital_cost."""
    return FIGURE_NAMES.get(column, column.replace("_", " "))


def fault_of(query: Query) -> str:
    """Return a clause on what is doubtful in a bid, such as "Alder gives no yearly cost for Doors".

    The clause has no full stop.
    """
    who = query.supplier or query.alternative or "A bid"
    return f"{who} {_filled(WORDS[query.kind].fault, query)}" + (f" for {query.component}" if query.component else "")


def query_in_words(query: Query) -> str:
    """Describe a doubtful value in a bid in sentences for the buyer, with the median of rival bids if there is one."""
    written = f" It wrote {_as_bid(query)}." if query.text and "{text}" not in WORDS[query.kind].fault else ""
    usual = "" if query.rivals_median is None else f" The rivals' median is {as_text(query.rivals_median, 'number')}."
    return f"{fault_of(query)}.{written}{usual}"


def question_to_supplier(query: Query) -> str:
    """Return the question to put to the supplier. It quotes only the supplier's own words and figures."""
    return _filled(WORDS[query.kind].question, query)


def query_warnings(queries: Sequence[Query]) -> Iterator[str]:
    """Yield the warnings that commands print about doubtful points in the bids.

    Doubts that arise from a bid's free text are quoted, up to MOST_WARNED_OF of them. A last warning counts all the
    values that make the bids hard to compare, other than outliers.
    """
    quoted: dict[tuple[str | None, str, str], Query] = {}
    for query in queries:
        if "{text}" in WORDS[query.kind].fault:
            quoted.setdefault((query.supplier, query.kind, query.text), query)
    yield from (f"{query.source}: {fault_of(query)}." for query in list(quoted.values())[:MOST_WARNED_OF])
    if unlike := sum(query.kind not in (kinds.OUTLIER, kinds.ANSWER_OUTDATED) for query in queries):
        yield f"The bids are not alike in {counted(unlike, 'figure')}. `railalloc check` lists these queries."


def queries_table(queries: Sequence[Query]) -> Table:
    fields = [
        ("supplier", "Supplier"),
        ("component", "Component"),
        ("alternative", "Offer"),
        ("column", "Column"),
        ("kind", "Query"),
        ("text", "As bid"),
        ("rivals_median", "Rivals' median", "number"),
        ("changes_award", "Changes the award", "yes"),
        ("changes_award_together", "With its other queries", "yes"),
    ]
    ordered = sorted(queries, key=lambda each: (not each.changes_award, not each.changes_award_together))
    rows = [vars(each) | {"kind": WORDS[each.kind].label, "text": _as_bid(each) or None} for each in ordered]
    note = "These make the bids unlike. `check --out` writes the questions to send, and Adjustments settles one."
    return Table.of("Queries", fields, rows, note)


def questions_tables(queries: Sequence[Query]) -> list[Table]:
    """Return tables of the questions to ask suppliers about their bids: one of all, and then one for each supplier.

    The list is empty if there is nothing to ask.
    """
    fields = [Field("component", "Component"), Field("alternative", "Offer"), Field("column", "Column")]
    fields += [Field("question", "Question"), Field("answer", "Your answer")]
    queries = [each for each in queries if WORDS[each.kind].question]
    rows = [vars(each) | {"question": question_to_supplier(each)} for each in queries]
    suppliers = dict.fromkeys(each.supplier for each in queries if each.supplier)
    each_own = [Table(f"To {name}", fields, [row for row in rows if row["supplier"] == name]) for name in suppliers]
    return [Table("Questions", [Field("supplier", "Supplier"), *fields], rows), *each_own] if rows else []


def _filled(words: str, query: Query) -> str:
    return words.format(figure=figure_name(query.column), text=query.text or as_text(query.value, "number"))


def _as_bid(query: Query) -> str:
    """Return what the bid says. Where the rivals' median is a failure rate, the bid's own rate is added in brackets."""
    if query.kind != kinds.UNSUPPORTED or query.text == (rate := as_text(query.value, "number")):
        return query.text
    return f"{query.text} (a rate of {rate})"
