"""The tables of a tender: lots and suppliers, queries, scores and rounds."""

from collections.abc import Sequence

from alloc.report.tables.plans import delay, labels_by_component, measures, money
from alloc.report.tables.table import Field, Table, as_text
from alloc.results.plans import Plan
from alloc.results.tender import ChangedOffer, Comparison, Scoring
from alloc.study.queries import BLANK, BUYERS_FIGURE, OUTLIER
from alloc.study.settings import Settings
from alloc.study.types import Adjustment, Query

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
    "total_cost": "life-cycle cost with the cost of delay",
}
QUERY_KINDS = {BLANK: "left blank", OUTLIER: "over ten times off", BUYERS_FIGURE: "the buyer's to give"}
QUESTIONS = {
    BLANK: "Your offer gives no {figure}. Please state it, or confirm that there is none.",
    OUTLIER: "Please confirm the {figure} of {value}, and its unit and scale.",
    BUYERS_FIGURE: "Your offer states the {figure}, which we assess alike for all bidders. Please withdraw it.",
}


def figure_name(column: str) -> str:
    """Return a column's name in plain words, such as "purchase price" for capital_cost."""
    return FIGURE_NAMES.get(column, column.replace("_", " "))


def lots_table(plan: Plan, settings: Settings) -> Table:
    fields = [("lot", "Lot"), ("supplier", "Winner"), *_prices(settings)]
    return Table.of("Lots", fields, plan.lots)


def suppliers_table(plan: Plan, settings: Settings) -> Table:
    rows = [vars(each) | {"lots": "; ".join(each.lots) or None} for each in plan.suppliers if each.supplier]
    return Table.of("Suppliers", [("supplier", "Supplier"), ("lots", "Lots"), *_prices(settings)], rows)


def _prices(settings: Settings) -> list[tuple[str, str, str]]:
    """Return the columns for the contract price and the life-cycle cost."""
    return [money(settings, "capital_cost", "Contract price"), money(settings, "lcc", "Life-cycle cost")]


def cash_flow_table(plan: Plan, settings: Settings) -> Table:
    fields = [
        ("year", "Year", "count"),
        money(settings, "amount", "Paid"),
        money(settings, "present_value", "Present value"),
    ]
    note = "The last year has the residual value as a credit. A cost that is stated only as lcc stands in year 0."
    return Table.of("Cash flow", fields, plan.cash_flow, note)


def queries_table(queries: Sequence[Query]) -> Table:
    fields = [
        ("supplier", "Supplier"),
        ("component", "Component"),
        ("alternative", "Offer"),
        ("column", "Column"),
        ("kind", "Query"),
        ("value", "Its figure", "number"),
        ("rivals_median", "Rivals' median", "number"),
        ("changes_award", "Changes the award", "yes"),
        ("changes_award_together", "With its other queries", "yes"),
    ]
    ordered = sorted(queries, key=lambda each: (not each.changes_award, not each.changes_award_together))
    rows = [vars(each) | {"kind": QUERY_KINDS[each.kind]} for each in ordered]
    note = (
        "These make the bids unlike. `check --out FILE.xlsx` writes the questions to send, and Adjustments settles one."
    )
    return Table.of("Queries", fields, rows, note)


def query_in_words(query: Query) -> str:
    figure, who = figure_name(query.column), f"{query.supplier or query.alternative}, {query.component}"
    usual = "" if query.rivals_median is None else f" The rivals' median is {as_text(query.rivals_median, 'number')}."
    faults = {BLANK: "is not given", OUTLIER: "is over ten times off", BUYERS_FIGURE: "is the buyer's to give"}
    return f"{who}: the {figure} {faults[query.kind]}.{usual}"


def questions_tables(queries: Sequence[Query]) -> list[Table]:
    """Return a table of all the questions for suppliers, and then one for each supplier; or none with no queries.

    The questions tell nothing of any rival's figures.
    """
    fields = [Field("component", "Component"), Field("alternative", "Offer"), Field("column", "Column")]
    fields += [Field("question", "Question"), Field("answer", "Your answer")]
    rows = [vars(each) | {"question": _question(each)} for each in queries]
    suppliers = dict.fromkeys(each.supplier for each in queries if each.supplier)
    each_own = [Table(f"To {name}", fields, [row for row in rows if row["supplier"] == name]) for name in suppliers]
    return [Table("Questions", [Field("supplier", "Supplier"), *fields], rows), *each_own] if rows else []


def _question(query: Query) -> str:
    """Return the question to put to the supplier about a query."""
    return QUESTIONS[query.kind].format(figure=figure_name(query.column), value=as_text(query.value, "number"))


def adjustments_table(adjustments: Sequence[Adjustment]) -> Table:
    fields = [("component", "Component"), ("alternative", "Offer"), ("supplier", "Supplier"), ("column", "Column")]
    figures = [("bid", "As bid", "number"), ("value", "As adjusted", "number"), ("reason", "Reason")]
    rows = [{name: "blank" if cell is None else cell for name, cell in each._asdict().items()} for each in adjustments]
    return Table.of("Adjustments", [*fields, *figures], rows)


def scores_table(scoring: Scoring, settings: Settings) -> Table:
    fields = [
        ("lot", "Lot"),
        ("supplier", "Bidder"),
        money(settings, "price", "Price"),
        ("price_score", "Price score", "score"),
        ("technical_score", "Technical score", "score"),
        ("score", "Score", "score"),
        ("winner", "Wins", "yes"),
    ]
    weight = 100 * scoring.price_weight
    note = (
        f"Score = {weight:.4g}% of the price score + {100 - weight:.4g}% of the technical score. The price is the "
        f"{figure_name(scoring.price_basis)} of the bidder's best set of offers. The award has the highest sum of "
        "scores that the rules allow."
    )
    return Table.of("Scores", fields, scoring.scores, note)


def weights_table(scoring: Scoring) -> Table:
    """Return a table of the range of price weights over which each lot's winner by score still wins."""
    optimum = {each.lot: each.supplier for each in scoring.optimum.lots} if scoring.optimum else {}
    fields = [
        ("lot", "Lot"),
        ("supplier", "Winner by score"),
        ("optimum", "Winner in the optimum"),
        ("price_weight_from", "Holds from a price weight of", "share"),
        ("price_weight_to", "to", "share"),
        ("winner_below", "Below that"),
        ("winner_above", "Above that"),
    ]
    rows = [vars(each) | {"optimum": optimum.get(each.lot)} for each in scoring.lots]
    return Table.of("Where each lot changes hands", fields, rows)


def side_by_side(title: str, plans: dict[str, Plan], settings: Settings) -> Table:
    """Return a table of the plans' totals, with a column for each plan under its name."""
    figures = [*_prices(settings), *measures()[:3], delay(settings), money(settings, "total_cost", "Total cost")]
    rows = [
        {"figure": heading, "kind": kind} | {name: getattr(plan, key) for name, plan in plans.items()}
        for key, heading, kind in figures
        if any(getattr(plan, key) is not None for plan in plans.values())
    ]
    return Table(title, [Field("figure", "Figure"), *(Field(name, name, "own") for name in plans)], rows)


def award_changes_table(comparison: Comparison) -> Table:
    before, after = (
        labels_by_component(each.choice for each in plan.selection) for plan in (comparison.before, comparison.after)
    )
    rows = [
        vars(each) | {"before": before[each.component], "after": after[each.component]} for each in comparison.changes
    ]
    fields = [("lot", "Lot"), ("component", "Component"), ("before", "Before"), ("supplier_before", "From")]
    return Table.of("Changes in the award", [*fields, ("after", "After"), ("supplier_after", "From")], rows)


def changed_offers_table(comparison: Comparison) -> Table:
    fields = [("supplier", "Supplier"), ("component", "Component"), ("alternative", "Offer"), ("what", "Change")]
    ordered = sorted(comparison.changed_offers, key=lambda each: not each.moved_award)
    rows = [vars(each) | {"what": _change_in_words(each)} for each in ordered]
    note = "A change moved the award if making it alone, or undoing it alone, changes the optimum."
    return Table.of("Changes in the bids", [*fields, ("moved_award", "Moved the award", "yes")], rows, note)


def supplier_changes_table(comparison: Comparison) -> Table:
    fields = [("supplier", "Supplier"), ("changed_offers", "Offers changed", "count")]
    return Table.of(
        "Changes by supplier", [*fields, ("moved_award", "Together moved the award", "yes")], comparison.suppliers
    )


def _change_in_words(offer: ChangedOffer) -> str:
    """Return the offer's changed figures in words, or else whether it was revised, added or withdrawn."""

    def text(figure: float | None) -> str:
        return as_text(figure, "number") or "blank"

    listed = [f"{figure_name(each.column)} {text(each.before)} to {text(each.after)}" for each in offer.figures]
    return "; ".join(listed) or offer.change
