"""Lai's seven models."""

from collections.abc import Sequence
from typing import NamedTuple

from alloc.pricing.limits import DELAY, LCC, RATE, TOTAL, Limit, all_limits
from alloc.pricing.menu import Menu
from alloc.pricing.pricer import Pricer
from alloc.study.problems import InputError
from alloc.study.settings import Settings
from alloc.study.types import Study


class Model(NamedTuple):
    name: str
    objectives: tuple[str, ...]
    """Minimised in turn: each breaks the ties of the one before."""
    budget: bool = False
    floor: bool = False

    def lacks(self, settings: Settings) -> list[str]:
        needs = {"time_value": TOTAL in self.objectives, "budget": self.budget, "min_service_reliability": self.floor}
        return [name for name, needed in needs.items() if needed and getattr(settings, name) is None]

    def limits(self, study: Study) -> list[Limit]:
        return all_limits(study, self.budget, self.floor)

    def pricer(self, menu: Menu, limits: Sequence[Limit] | None = None, whole_up_to: int | None = None) -> Pricer:
        """Under its own limits, unless others are given."""
        limits = self.limits(menu.study) if limits is None else limits
        return Pricer(menu, limits, also=self.objectives, whole_up_to=whole_up_to)

    def least_possible(self, study: Study) -> float:
        """A bound on the first objective that needs no search: only a discount can take it below 0."""
        discounts = sum(rule.value for rule in study.discounts)
        return -discounts if self.objectives[0] in (LCC, TOTAL) else 0.0


MODELS = {
    model.name: model
    for model in (
        Model("msysrm", (RATE, LCC, DELAY), budget=True),
        Model("mserrm", (DELAY, LCC), budget=True),
        Model("mcm", (LCC, DELAY), floor=True),
        Model("im", (TOTAL, LCC)),
        Model("im-b", (TOTAL, LCC), budget=True),
        Model("im-r", (TOTAL, LCC), floor=True),
        Model("im-br", (TOTAL, LCC), budget=True, floor=True),
    )
}


def choose_model(settings: Settings, name: str | None) -> Model:
    """The model named, or else IM with whichever of budget and floor are given; with no time value, MSerRM or MCM."""
    if name is None:
        given = {"b": settings.budget, "r": settings.min_service_reliability}
        suffix = "".join(letter for letter, limit in given.items() if limit is not None)
        if settings.time_value is None and suffix:
            name = "mcm" if suffix == "r" else "mserrm"
        else:
            name = f"im-{suffix}".rstrip("-")
    model = MODELS.get(name.lower())
    if model is None:
        raise InputError(f'"{name}" is not a model. Choose from: {", ".join(MODELS)}.')
    if missing := model.lacks(settings):
        flags = " and ".join(f"--{each.replace('_', '-')}" for each in missing)
        raise InputError(f"The model {model.name} needs {' and '.join(missing)}. Fill in Settings, or give {flags}.")
    return model
