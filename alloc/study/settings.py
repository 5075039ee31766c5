"""The settings of a study, and the figures that follow from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from alloc.study.problems import Origin

FORMAT = 1
"""The newest version of the study's layout that this release can read."""
MARKOV, LAI = "markov", "lai"
"""The values of the setting `rules`."""
STATED, EXPECTED = "stated", "expected"
"""The values of the setting `rate_basis`: offers are priced at their claims, or at the means of the beliefs."""
STRICT = "strict"
"""The value of `bid_checks` under which a bid's unsettled blank, or a figure that is the buyer's, is an error."""
PASSENGER_WEIGHTED = "passenger-weighted train-hours"
HOURS_IN_YEAR = 8760.0
TOLERANCE = 1e-12
"""The relative difference within which two totals count as equal, for ties, dominance and limits."""


def just_above(total: float) -> float:
    """Return the largest number that still counts as equal to `total`, within TOLERANCE."""
    return total + TOLERANCE * abs(total)


def just_below(total: float) -> float:
    """Return the largest number that counts as smaller than `total`, beyond TOLERANCE."""
    return math.nextafter(total - TOLERANCE * abs(total), -math.inf)


class Rate(NamedTuple):
    """A failure rate with its basis: `per` is "hour", "km" (train-km) or "year", or None for the study's rate_unit."""

    value: float
    per: str | None = None


@dataclass(frozen=True)
class Settings:
    """A study's settings, named as in the Settings sheet. Defaults that follow from the Line sheet are filled in."""

    format: int = FORMAT
    name: str = ""
    currency: str = ""
    rules: str = MARKOV
    rate_unit: str = "per_hour"
    operating_hours_per_year: float = HOURS_IN_YEAR
    train_km_per_year: float | None = None
    trains_online: float | None = None
    passengers_per_train: float | None = None
    train_hours_per_year: float | None = None
    horizon_years: int = 30
    discount_rate: float = 0.0
    residual_value: str = "straight_line"
    time_value: float | None = None
    passenger_time_value: float | None = None
    budget: float | None = None
    min_service_reliability: float | None = None
    max_failure_rate: Rate | None = None
    line_type: str | None = None
    headway_minutes: float | None = None
    vehicle_capacity: float | None = None
    restore_cv: float = 1.0
    max_delay_probability: float | None = None
    max_expected_delay_minutes: float | None = None
    max_stoppage_probability: float | None = None
    delay_threshold_minutes: float = 0.0
    recovery_speed_ratio: float = 1.0
    recovery_vehicle_ratio: float = 1.0
    demand_rows: str | None = None
    demand_unit: str | None = None
    error_factor: float | None = None
    supplier_correlation: float = 0.0
    decimal_mark: str | None = None
    caps: Mapping[str, float] = field(default_factory=dict)
    cap_units: Mapping[str, str] = field(default_factory=dict)
    exchange_rates: Mapping[str, float] = field(default_factory=dict)
    origins: Mapping[str, Origin] = field(default_factory=dict, compare=False, repr=False)
    """The row in which each given setting stands. The key "" gives the Settings sheet itself."""
    escalation_rate: float = 0.0
    min_mtbf_hours: float | None = None
    min_mdbf_km: float | None = None
    min_availability: float | None = None
    bid_checks: str = "warn"
    price_weight: float | None = None
    price_basis: str = "lcc"
    damages_per_failure: float | None = None
    delay_unit: str = "train-hours"
    """The unit in which delay is counted. It is not set, but follows from whether there is a Line or a Delay table."""
    model: str | None = None
    award_by: str = "optimum"
    rate_basis: str = STATED
    claim_factor: float = 1.0
    evidence_weight: float = 1.0
    start_year: int | None = None
    carry_over: str = "no"
    trips_per_day: float | None = None

    def year_of(self, date: int) -> int:
        """Return the year, as users read and write it, that begins so many years after the start."""
        return (self.start_year or 0) + date

    @property
    def is_by_score(self) -> bool:
        """Whether each lot is awarded by the tender's published scoring formula, and not by the optimiser."""
        return self.award_by == "score"

    def origin(self, setting: str) -> Origin:
        """Return the row in which the setting stands, or the Settings sheet itself if the setting was not given."""
        return self.origins.get(setting) or self.origins.get("") or Origin("")

    @property
    def annuity(self) -> float:
        """The present value of 1 paid at the end of each year of the horizon, without escalation (Lai's H)."""
        return math.fsum((1 + self.discount_rate) ** -year for year in range(1, self.horizon_years + 1))

    @cached_property
    def yearly_factor(self) -> float:
        """The one-year discount factor for costs at today's prices: (1 + escalation rate) ÷ (1 + discount rate)."""
        return (1 + self.escalation_rate) / (1 + self.discount_rate)

    @property
    def delay_price(self) -> float | None:
        """The present value of one train-hour of delay in every year of the study period.

        It is None if the study sets no time_value, the cost of one such hour.
        """
        return None if self.time_value is None else self.annuity * self.time_value

    @property
    def km_per_hour(self) -> float:
        """The train-km that the whole line runs in an operating hour, or NaN with no train_km_per_year."""
        return (self.train_km_per_year or math.nan) / self.operating_hours_per_year

    @property
    def rate_label(self) -> str:
        return "per train-km" if self.rate_unit == "per_km" else "per hour"

    @property
    def rate_factor(self) -> float:
        """The divisor that converts the whole line's failures per hour to the study's unit of failure rate.

        It is the train-km run per hour if the rate_unit setting is "per_km", and otherwise 1.
        """
        return self.km_per_hour if self.rate_unit == "per_km" else 1.0

    def basis(self, rate: Rate) -> str:
        """Return what the rate is counted per: "hour", "km" or "year"."""
        return rate.per or self.rate_unit.removeprefix("per_")

    def hourly(self, rate: Rate, items: int = 1) -> float:
        """Return a failure rate as the failures an hour of one piece of equipment.

        A rate per train-km covers all `items` identical pieces together, so it is divided among them.
        """
        basis = self.basis(rate)
        if basis == "km":
            return rate.value * self.km_per_hour / items
        return rate.value / self.operating_hours_per_year if basis == "year" else rate.value

    def service_reliability(self, delay_hours: float) -> float | None:
        """Return 1 − the yearly delay ÷ the yearly train-hours, or None if train_hours_per_year is not known."""
        return 1 - delay_hours / self.train_hours_per_year if self.train_hours_per_year else None

    def delay_allowed(self, floor: float) -> float:
        """Return the most hours of delay a year with which service reliability is still at least `floor`.

        A tiny margin allows for the rounding of a fraction near 1.
        """
        return (1 - floor + math.ulp(0.5)) * (self.train_hours_per_year or math.nan)
