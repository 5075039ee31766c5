"""The settings of a study, and the figures that follow from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from alloc.study.problems import Origin

FORMAT = 1
MARKOV, LAI = "markov", "lai"
"""The values of the setting `rules`."""
STRICT = "strict"
"""The value of `bid_checks` that refuses bids which are not alike."""
HOURS_IN_YEAR = 8760.0
TOLERANCE = 1e-12
"""Two totals are equal, for ties, dominance and limits, within this relative difference."""


def just_above(total: float) -> float:
    """The largest total that still counts as equal."""
    return total + TOLERANCE * abs(total)


def just_below(total: float) -> float:
    """The largest total that counts as smaller."""
    return math.nextafter(total - TOLERANCE * abs(total), -math.inf)


class Rate(NamedTuple):
    """Failures per `hour`, train-`km` or `year`; with None, per the study's rate_unit."""

    value: float
    per: str | None = None


@dataclass(frozen=True)
class Settings:
    """Named as in the Settings sheet. Where a Line gives a setting's default, it is filled in here."""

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
    """Where each given setting stands; under "" the sheet itself."""
    escalation_rate: float = 0.0
    min_mtbf_hours: float | None = None
    min_mdbf_km: float | None = None
    min_availability: float | None = None
    bid_checks: str = "warn"
    price_weight: float | None = None
    price_basis: str = "lcc"
    damages_per_failure: float | None = None
    delay_unit: str = "train-hours"
    """What delay is counted in. It is no setting, but follows from whether there is a Line."""

    def origin(self, setting: str) -> Origin:
        return self.origins.get(setting) or self.origins.get("") or Origin("")

    @property
    def annuity(self) -> float:
        """Lai's H: the present value of 1 at the end of each year."""
        return math.fsum((1 + self.discount_rate) ** -year for year in range(1, self.horizon_years + 1))

    @cached_property
    def cost_annuity(self) -> float:
        """The same for a cost, which escalates."""
        return math.fsum(self.present_value(year) for year in range(1, self.horizon_years + 1))

    def present_value(self, year: float) -> float:
        """Of a payment in that year that is 1 at today's prices."""
        return float(((1 + self.discount_rate) / (1 + self.escalation_rate)) ** -year)

    @property
    def delay_price(self) -> float | None:
        """The present cost of one train-hour of delay a year."""
        return None if self.time_value is None else self.annuity * self.time_value

    @property
    def km_per_hour(self) -> float:
        """Train-km that the whole line runs in an operating hour."""
        return (self.train_km_per_year or math.nan) / self.operating_hours_per_year

    @property
    def rate_label(self) -> str:
        return "per train-km" if self.rate_unit == "per_km" else "per hour"

    @property
    def rate_factor(self) -> float:
        """An hourly rate of the whole line ÷ the same rate in rate_unit."""
        return self.km_per_hour if self.rate_unit == "per_km" else 1.0

    def basis(self, rate: Rate) -> str:
        return rate.per or self.rate_unit.removeprefix("per_")

    def hourly(self, rate: Rate, items: int = 1) -> float:
        """Failures an hour of one item. A rate per train-km covers all `items`."""
        basis = self.basis(rate)
        if basis == "km":
            return rate.value * self.km_per_hour / items
        return rate.value / self.operating_hours_per_year if basis == "year" else rate.value

    def service_reliability(self, delay_hours: float) -> float | None:
        return 1 - delay_hours / self.train_hours_per_year if self.train_hours_per_year else None

    def delay_allowed(self, floor: float) -> float:
        """The most delay that meets a service floor, allowing for the last bit of a fraction near 1."""
        return (1 - floor + math.ulp(0.5)) * (self.train_hours_per_year or math.nan)
