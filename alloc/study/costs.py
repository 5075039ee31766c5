"""Life-cycle cost from its parts, as a present value."""

import math
from dataclasses import replace
from typing import NamedTuple

from alloc.study.settings import Settings
from alloc.study.types import Offer, Study


class CostParts(NamedTuple):
    """Present values for one unit. `repairs` is for a unit that runs all the time; `residual` is a credit."""

    given: float = 0.0
    capital: float = 0.0
    renewals: float = 0.0
    running: float = 0.0
    repairs: float = 0.0
    disposal: float = 0.0
    residual: float = 0.0
    overhauls: float = 0.0
    stock: float = 0.0


def lives_needed(offer: Offer, settings: Settings) -> tuple[float, int, float]:
    """The life in years, the number of lives until the horizon, and the share of the last that is credited there."""
    horizon = settings.horizon_years
    life = offer.life_years or horizon
    lives = max(1, math.ceil(horizon / life - 1e-9))
    return life, lives, max(0.0, lives - horizon / life) if settings.residual_value == "straight_line" else 0.0


def overhaul_dates(offer: Offer, settings: Settings, hours: float) -> list[float]:
    """In years. A renewal starts the count again, and none falls on a renewal or the horizon."""
    life, lives, _ = lives_needed(offer, settings)
    every, dates = hours / settings.operating_hours_per_year, []
    for start in (life * number for number in range(lives)):
        count = math.ceil(min(life, settings.horizon_years - start) / every - 1e-9) - 1
        dates += [start + every * number for number in range(1, count + 1)]
    return dates


def discounted_parts(offer: Offer, settings: Settings, failures_per_hour: float) -> CostParts:
    capital, annuity = offer.capital_cost or 0.0, settings.cost_annuity
    life, lives, life_left = lives_needed(offer, settings)
    renewed = math.fsum(settings.present_value(life * number) for number in range(1, lives))
    at_horizon = settings.present_value(settings.horizon_years)
    return CostParts(
        capital=capital,
        renewals=capital * renewed,
        running=(offer.annual_cost or 0.0) * annuity,
        repairs=(offer.repair_cost or 0.0) * failures_per_hour * settings.operating_hours_per_year * annuity,
        disposal=(offer.disposal_cost or 0.0) * (renewed + at_horizon),
        residual=0.0 - capital * life_left * at_horizon,
    )


def unit_cost(study: Study, offer: Offer) -> float:
    """The life-cycle cost of one unit."""
    if offer.lcc is not None:
        return offer.lcc
    return sum(discounted_parts(offer, study.settings, study.unit_rate(offer)))


def capital_factor(offer: Offer, settings: Settings) -> float:
    """What 1 more of capital_cost adds to the LCC, with renewals and residual value. 0 where lcc is stated."""
    if offer.lcc is not None:
        return 0.0
    parts = discounted_parts(replace(offer, capital_cost=1.0), settings, 0.0)
    return parts.capital + parts.renewals + parts.residual
