"""Finds what it costs to put each purchase off by a year, and what more funding in each year would buy."""

import math
from collections.abc import Iterator

from alloc.analysis.comparison import other_plan, shortfall
from alloc.analysis.reasons.thresholds import ModelSearch
from alloc.model.limits import Limit, purchase_dates, yearly_funding
from alloc.model.measures import DELAY, LCC, TOTAL, funded_dates
from alloc.optimize.question import Question
from alloc.pricing.evaluation import Evaluation
from alloc.results.decisions import FundingReason, Postponement
from alloc.study.renewal import installed_together, last_date
from alloc.study.settings import just_above, just_below


def postponements(plan: Evaluation) -> Iterator[Postponement]:
    """Yield what buying each lot a year later would cost, with the same offers and whatever the funding.

    Components in no lot count as a lot each, or by redundant group. Those with no existing equipment are left out.
    """
    study, settings = plan.menu.study, plan.menu.study.settings
    for components in installed_together(study):
        date = plan.entries[components[0]].date
        if date == settings.horizon_years or not all(name in study.existing for name in components):
            continue
        name = " + ".join(dict.fromkeys(study.elements[each].lot or study.block_of[each] for each in components))
        is_movable = all(line.offer.lcc is None for each in components for line in plan.entries[each].lines)
        if date >= last_date(study, components) or not is_movable:
            yield Postponement(name, settings.year_of(date))
            continue
        later = plan.at_dates(dict.fromkeys(components, date + 1))
        lcc, delay, total = (float(later.total(each) - plan.total(each)) for each in (LCC, DELAY, TOTAL))
        yield Postponement(name, settings.year_of(date), lcc, delay, None if settings.time_value is None else total)


def funding_reasons(search: ModelSearch, best: Evaluation) -> Iterator[FundingReason]:
    """Yield, for each year of purchase, the least further funding that gives a better plan, and what that gains."""
    study, limits = best.menu.study, yearly_funding(best.menu.study)
    for done, date in enumerate(purchase_dates(study)[: len(limits)]):
        search.optimiser.control.progress("Valuing the funding", done, len(limits))
        yield _funding_reason(search, best, date, [limit for limit in limits if date in funded_dates(limit.measure)])


def _funding_reason(search: ModelSearch, best: Evaluation, date: int, raised: list[Limit]) -> FundingReason:
    """Return what more funding at one date would buy. `raised` are the limits that such funding would loosen."""
    study, stated, objectives = best.menu.study, search.pricer.stated, search.model.objectives
    year, amount, value = study.settings.year_of(date), study.funding.get(date, 0.0), float(best.total(objectives[0]))
    others = stated.without(*(limit.measure for limit in raised))
    better = others.under(objectives[0], just_below(value))
    for limit in raised:
        better = better.under(limit.measure, limit.bound)
    least = search.optimiser.answer(Question.easing(better, {limit.measure: 1.0 for limit in raised}), math.inf)
    if least.picks is None:
        return FundingReason(year, amount, proved=least.proved)
    funded = others.within([limit._replace(bound=just_above(limit.bound + least.value)) for limit in raised])
    outcome = search.optimiser.minimise(funded, objectives)
    plan = Evaluation.of(best.menu, stated.menu_rows(least.picks if outcome.picks is None else outcome.picks))
    gain = shortfall(study.settings, objectives[0], value, plan.total(objectives[0]))
    per_unit = gain / least.value if least.value > 0 else None
    return FundingReason(
        year, amount, least.value, gain, per_unit, other_plan(plan, best), least.proved and outcome.proved
    )
