"""Tables of a tender: awards by lot and supplier, bids' scores, and changes between two rounds of bids."""

from typing import Any

from alloc.report.queries import figure_name
from alloc.report.tables.plans import delay, labels_by_component, measures, money
from alloc.report.tables.table import Field, Table, as_text
from alloc.results.decisions import KEPT
from alloc.results.plans import LotAward, Plan
from alloc.results.tender import ChangedOffer, Comparison, Scoring
from alloc.study.settings import Settings
from alloc.study.types import Study


def lots_table(plan: Plan, settings: Settings) -> Table:
    fields = [("lot", "Lot"), ("supplier", "Winner"), ("install_year", "Year", "year"), *_prices(settings)]
    return Table.of("Lots", fields, [lot_row(plan, each) for each in plan.lots])


def lot_row(plan: Plan, award: LotAward) -> dict[str, Any]:
    """Return a lot's cells for a table, with words for a lot that is kept, and a year only if the plan has dates."""
    return vars(award) | {
        "supplier": award.supplier or KEPT,
        "install_year": award.install_year if plan.has_dates else None,
    }


def suppliers_table(plan: Plan, settings: Settings) -> Table:
    rows = [vars(each) | {"lots": "; ".join(each.lots) or None} for each in plan.suppliers if each.supplier]
    return Table.of("Suppliers", [("supplier", "Supplier"), ("lots", "Lots"), *_prices(settings)], rows)


def _prices(settings: Settings) -> list[tuple[str, str, str]]:
    """Return the columns for the contract price and the life-cycle cost."""
    return [money(settings, "capital_cost", "Contract price"), money(settings, "lcc", "Life-cycle cost")]


def cash_flow_table(plan: Plan, settings: Settings) -> Table:
    fields = [
        ("year", "Year", "year"),
        money(settings, "amount", "Paid"),
        money(settings, "present_value", "Present value"),
    ]
    note = "The last year has the residual value as a credit. A cost that is stated only as lcc stands in the first."
    return Table.of("Cash flow", fields, plan.cash_flow, note)


def adjustments_table(study: Study) -> Table:
    fields = [("component", "Component"), ("alternative", "Offer"), ("supplier", "Supplier"), ("column", "Column")]
    figures = [("bid", "As bid", "number"), ("value", "As adjusted", "number"), ("reason", "Reason")]
    rows = [
        each._asdict()
        | {"bid": study.as_bid.get(each, each.bid), "value": "blank" if each.value is None else each.value}
        for each in study.adjustments
    ]
    return Table.of("Adjustments", [*fields, *figures], rows)


def overlays_table(study: Study) -> Table:
    fields = [("sheet", "Sheet"), ("subject", "Row"), ("column", "Column")]
    fields += [("in_study", "In the study"), ("in_answers", "In the answers")]
    rows = [each._asdict() | {"in_study": each.in_study or "blank"} for each in study.overlays]
    return Table.of("What the answers lay over the study", fields, rows)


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
    """Return a table of the range of the scoring formula's price weight over which each lot keeps its winner."""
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
