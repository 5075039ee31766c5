"""Tables of why offers win or lose, of the risk from uncertain failure rates, and of delay to passengers."""

from collections.abc import Sequence

from alloc.report.tables.plans import choices_text, delay, money, rate
from alloc.report.tables.table import Table, range_as_text
from alloc.results.decisions import Assessment, Explanation, OfferReason, Risk
from alloc.study.settings import Settings

MOST_CHANGES_LISTED = 12
OWN_FIGURE_OF = {
    "capital_to_win": "capital_cost",
    "capital_to_lose": "capital_cost",
    "price_to_win": "lcc",
    "price_to_lose": "lcc",
    "rate_to_win": "failure_rate",
}
"""The field with the offer's own figure, for each threshold to win or lose.

The own figure bounds the threshold without any search, so a range that ends there says nothing.
"""


def objective_field(settings: Settings, objective: str, key: str, heading: str) -> tuple[str, str, str]:
    """Return the (key, heading, number format) of a table column in the unit of the minimised `objective`.

    That unit is a failure rate, hours of delay or money.
    """
    if objective == "failure_rate":
        return rate(settings, key, heading)
    return delay(settings, key, heading) if objective == "delay_hours" else money(settings, key, heading)


def _offer_row(offer: OfferReason, fields: Sequence[tuple[str, ...]]) -> dict[str, object]:
    """Return one offer's row for the table that explains why offers win, or why they lose.

    `fields` defines the table's columns. Where the search did not prove a value, the cell shows the range in which the
    value lies, or "not settled" if that range says nothing.
    """
    if offer.best_plan:
        listed = [each for each in offer.best_plan.changes if offer.selected or each.component != offer.component]
        changes = choices_text(listed, MOST_CHANGES_LISTED)
    else:
        changes = "none found" if offer.unproved.keys() & {"margin", "worse_by"} else "no plan meets the limits"
    row = vars(offer) | {"changes": changes, "cut": cut_needed(offer)}
    for field in fields:
        if field[0] not in offer.unproved:
            continue
        key, _, kind = field
        ends = offer.unproved[key]
        own_figure = row.get(OWN_FIGURE_OF.get(key, ""))
        says_nothing = row[key] is None and all(end in (None, 0, own_figure) for end in ends)
        row[key] = "not settled" if says_nothing else range_as_text(*ends, kind)
    return row | {"interval": _interval(offer.failure_rate), "interval_to_win": _interval_to_win(offer)}


def _interval(rate: float | None) -> float | str | None:
    """Return the MTBF or MDBF for a failure rate, "never fails" for a rate of 0, or None for no rate."""
    if rate is None:
        return None
    return 1 / rate if rate else "never fails"


def _interval_to_win(offer: OfferReason) -> float | str | None:
    """Return the MTBF or MDBF that a losing offer needs to win, or a range as text if only that is known."""
    if "rate_to_win" not in offer.unproved:
        return _interval(offer.rate_to_win)
    low, high = offer.unproved["rate_to_win"]
    if not low and high in (None, 0, offer.failure_rate):
        return "not settled"
    return range_as_text(1 / high if high else None, 1 / low if low else None, "interval")


def cut_needed(offer: OfferReason) -> float | None:
    """Return the share by which an offer must cut its price to win, or None if no such cut is proved.

    The share is of the quoted price where there is one, and otherwise of the life-cycle cost.
    """
    if offer.capital_to_win is not None and offer.capital_cost and "capital_to_win" not in offer.unproved:
        return 1 - offer.capital_to_win / offer.capital_cost
    if offer.price_to_win is not None and offer.lcc and not offer.capital_cost and "price_to_win" not in offer.unproved:
        return 1 - offer.price_to_win / offer.lcc
    return None


def _offers_table(title: str, offers: list[OfferReason], fields: Sequence[tuple[str, ...]], note: str) -> Table:
    if any(offer.unproved for offer in offers):
        note += " A range stands where a figure was not proved exactly; the true figure is proved to lie in it."
    return Table.of(title, fields, [_offer_row(offer, fields) for offer in offers], note)


def winners_table(explanation: Explanation, settings: Settings) -> Table:
    fields = [
        ("component", "Component"),
        ("alternative", "Winner"),
        ("supplier", "Supplier"),
        money(settings, "capital_cost", "Quoted price"),
        money(settings, "capital_to_lose", "Wins up to a price of"),
        money(settings, "lcc", "Life-cycle cost"),
        money(settings, "price_to_lose", "Wins up to a life-cycle cost of"),
        objective_field(settings, explanation.objective, "margin", "Margin"),
        ("changes", "Best plan without it"),
    ]
    note = "Prices and costs are per item. The margin is how much worse the best plan without the offer is."
    return _offers_table("Winning offers", [offer for offer in explanation.offers if offer.selected], fields, note)


def losers_table(explanation: Explanation, settings: Settings) -> Table:
    losers = [offer for offer in explanation.offers if not offer.selected]
    quoted = [money(settings, "capital_cost", "Quoted price"), money(settings, "capital_to_win", "Price to win")]
    whole_life = [money(settings, "lcc", "Life-cycle cost"), money(settings, "price_to_win", "Life-cycle cost to win")]
    has_quotes = any(offer.capital_cost is not None for offer in losers)
    measure, unit = ("MDBF", "train-km") if settings.rate_unit == "per_km" else ("MTBF", "hours")
    cut = ("cut", "Cut needed", "share")
    fields = [
        ("component", "Component"),
        ("alternative", "Offer"),
        ("supplier", "Supplier"),
        *([*quoted, cut, *whole_life] if has_quotes else [*whole_life, cut]),
        ("interval", f"{measure} ({unit})", "interval"),
        ("interval_to_win", f"{measure} to win ({unit})", "interval"),
        objective_field(settings, explanation.objective, "worse_by", "Best plan with it is worse by"),
        ("changes", "That plan also changes"),
    ]
    note = (
        "Prices and costs are per item. An offer enters the optimum beyond any one of its figures to win; blank means "
    )
    note += "that this figure alone cannot do it. "
    if has_quotes:
        note += "Renewals and any cap on capital follow the price to win, but not the life-cycle cost to win. "
    note += "Where the best plan is blank, no plan with the offer meets the limits."
    return _offers_table("Losing offers", losers, fields, note)


def lot_reasons_table(explanation: Explanation, settings: Settings) -> Table:
    has_prices = all(each.capital_cost is not None for each in explanation.lots if each.lcc is not None)
    to_win, to_lose = ("capital_to_win", "capital_to_lose") if has_prices else ("price_to_win", "price_to_lose")
    price = "contract price" if has_prices else "life-cycle cost"
    fields = [
        ("lot", "Lot"),
        ("supplier", "Bidder"),
        ("selected", "Wins", "yes"),
        money(settings, "capital_cost", "Contract price"),
        money(settings, "lcc", "Life-cycle cost"),
        objective_field(settings, explanation.objective, "margin", "Ahead by"),
        ("rise_to_lose", "Loses if its prices rise by", "share"),
        ("rate_factor_to_lose", "Or its rates ×", "number"),
        objective_field(settings, explanation.objective, "worse_by", "Behind by"),
        ("cut_to_win", "Wins if its prices fall by", "share"),
        money(settings, to_win, f"Or by a one-off discount, to a {price} of"),
        money(settings, to_lose, f"Winner's most {price}, after a one-off rise"),
    ]
    rows = []
    for each in explanation.lots:
        ranges = {key: range_as_text(*each.unproved[key], kind[0]) for key, _, *kind in fields if key in each.unproved}
        has_no_plan = not each.selected and each.worse_by is None and "worse_by" not in each.unproved
        row = vars(each) | ranges
        if has_no_plan:
            row["worse_by"] = "no plan meets the limits"
        if each.selected and each.margin is None and not each.unproved:
            row["rise_to_lose"] = "no rival can win"
        rows.append(row)
    note = (
        "Ahead and behind are for the whole plan, with the other lots awarded afresh. A fall or rise is on all of the "
        "bid's purchase prices, and renewals follow it. A one-off discount is on the first purchase alone. Blank means "
        "that no change is enough."
    )
    return Table.of("Each bidder in each lot", fields, rows, note)


def switching_table(explanation: Explanation) -> Table:
    fields = [("setting", "Assumption"), ("value", "Value", "number")]
    fields += [("low", "A winner changes below", "number"), ("high", "Or above", "number")]
    fields += [("no_plan_below", "No plan is left below", "number"), ("no_plan_above", "No plan above", "number")]
    return Table.of("Switching values", fields, explanation.switching_values, "Blank means that no change was found.")


def cut_sets_table(explanation: Explanation) -> Table:
    rows = [
        vars(each) | {"members": "; ".join(each.members), "size": len(each.members)} for each in explanation.cut_sets
    ]
    fields = [("element", "Fails"), ("members", "When these are down"), ("size", "Members", "count")]
    note = "Only for networks, and for groups with a shared member."
    return Table.of("Smallest cut sets", [*fields, ("probability", "Chance at any time", "rate")], rows, note)


def importance_table(explanation: Explanation, settings: Settings) -> Table:
    fields = [
        ("component", "Component"),
        delay(settings),
        ("delay_share", "Share of delay", "share"),
        ("birnbaum", "Birnbaum importance", "hours"),
    ]
    return Table.of(
        "Where the delay comes from", fields, sorted(explanation.components, key=lambda each: -each.delay_hours)
    )


def spread_table(risk: Risk, settings: Settings) -> Table:
    """Return a table of the mean and percentiles of the plan's delay, service and total cost over the samples."""
    spreads = [
        (delay(settings)[1], risk.delay_hours, "hours"),
        ("Service reliability", risk.service_reliability, "reliability"),
        (money(settings, "", "Total cost")[1], risk.total_cost, "money"),
    ]
    tail = 50 * (1 - risk.confidence)
    fields = [
        ("figure", "Figure"),
        ("mean", "Mean", "own"),
        ("low", f"{tail:.3g}% point", "own"),
        ("median", "Median", "own"),
        ("high", f"{100 - tail:.4g}% point", "own"),
    ]
    rows = [vars(spread) | {"figure": name, "kind": kind} for name, spread, kind in spreads if spread]
    return Table.of("The plan under uncertain rates", fields, rows, f"{risk.samples:,} samples, seed {risk.seed}.")


def chances_table(risk: Risk, settings: Settings) -> Table:
    """Return a table of the chances that the plan meets its limits and stays optimal, with its expected regret."""
    _, regret, kind = objective_field(settings, risk.objective, "", "Expected regret")
    figures = [
        ("Chance that the plan meets the service floor", risk.floor_probability, "share"),
        (
            "Chance that it meets all the model's limits",
            risk.feasible_probability if risk.has_limits else None,
            "share",
        ),
        ("Chance that it is still the optimum", risk.optimal_probability, "share"),
        ("Chance that no plan meets the limits", risk.no_plan_probability if risk.has_limits else None, "share"),
        (regret, risk.expected_regret, kind),
    ]
    note = (
        "Regret is how much better the best plan for the true rates would have been, where this plan meets the limits."
    )
    return Table.figures("Chances", figures, note)


def wins_table(risk: Risk) -> Table:
    fields = [
        ("component", "Component"),
        ("alternative", "Offer"),
        ("selected", "In the plan", "yes"),
        ("win_share", "Wins", "share"),
    ]
    rows = [offer for offer in risk.offers if offer.win_share is not None and (offer.selected or offer.win_share)]
    return Table.of(
        "How often each offer wins",
        fields,
        rows,
        "Of the samples in which a plan exists. Offers that never win are not listed.",
    )


def rivals_table(risk: Risk) -> Table:
    """Return a table of how often each chosen offer stays optimal over sampled failure rates, beside its main rival."""
    rivals = {
        offer.component: offer
        for offer in sorted(risk.offers, key=lambda offer: offer.win_share or 0.0)
        if offer.win_share and not offer.selected
    }
    rows = []
    for offer in risk.offers:
        if offer.selected and offer.win_share is not None:
            row = dict(vars(offer))
            if rival := rivals.get(offer.component):
                row |= {"rival": rival.alternative, "rival_share": rival.win_share}
            rows.append(row)
    fields = [
        ("component", "Component"),
        ("alternative", "Offer in the plan"),
        ("win_share", "Wins", "share"),
        ("rival", "Main rival"),
        ("rival_share", "Wins", "share"),
    ]
    return Table.of(
        "How often each offer wins when the plan is chosen again",
        fields,
        rows,
        "Of the samples in which a plan exists.",
    )


def passenger_table(assessment: Assessment) -> Table:
    figures = [
        ("Chance that a trip is delayed", assessment.delay_probability, "share"),
        ("Mean delay of a trip (minutes)", assessment.expected_delay_minutes, "hours"),
        ("Chance of a stop between stations", assessment.stoppage_probability, "share"),
        ("Delayed trips a year for a daily rider", assessment.rider_delays_per_year, "hours"),
        ("Minutes lost a year by a daily rider", assessment.rider_minutes_per_year, "hours"),
        ("Trips an hour", assessment.trips_per_hour, "hours"),
        ("Mean trip time (minutes)", assessment.mean_trip_minutes, "hours"),
        ("Highest load factor", max((link.load_factor for link in assessment.links), default=None), "share"),
    ]
    return Table.figures("Passengers", figures, "A daily rider makes 500 trips a year.")


def modes_table(assessment: Assessment, most: int | None = None) -> Table:
    """Return a table of the failure modes that delay passengers most: the first `most`, or all if that is None."""
    fields = [
        ("component", "Component"),
        ("mode", "Failure mode"),
        ("failures_per_year", "Failures a year", "hours"),
        ("restore_minutes", "Restore (minutes)", "hours"),
        ("expected_delay_share", "Share of minutes lost", "share"),
        ("delay_probability_share", "Share of delayed trips", "share"),
        ("stoppage_share", "Share of stops", "share"),
    ]
    return Table.of("Causes of passenger delay", fields, assessment.modes[:most])


def allowance_table(assessment: Assessment) -> Table:
    fields = [
        ("restore_minutes", "Restore (minutes)", "number"),
        ("by_delay_probability", "By chance of delay", "rate"),
        ("by_expected_delay", "By mean delay", "rate"),
        ("by_stoppage_probability", "By chance of a stop", "rate"),
        ("failures_per_hour", "Allowed", "rate"),
        ("min_mtbf_hours", "Least MTBF (hours)", "hours"),
    ]
    return Table.of(
        "Allowable full stops an hour", fields, assessment.allowable, "For the whole line, by Leis's short-cut method."
    )


def links_table(assessment: Assessment) -> Table:
    fields = [
        ("period", "Period"),
        ("link", "Link"),
        ("passengers_per_hour", "Passengers an hour", "hours"),
        ("load_factor", "Load factor", "share"),
    ]
    return Table.of("Link loads", fields, assessment.links)
