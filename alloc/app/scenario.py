"""What the user has changed from the study, for one run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from alloc.api.arguments import read_figure
from alloc.model.lai import MODELS
from alloc.study.overrides import with_overrides
from alloc.study.problems import InputError, Origin
from alloc.study.types import Constraint, Study


class Setting(NamedTuple):
    label: str
    kind: str


SETTINGS = {
    "budget": Setting("Budget", "money"),
    "min_service_reliability": Setting("Service floor", "share"),
    "time_value": Setting("Value of an hour of delay", "money"),
}
AIMS = {name: model.label for name, model in reversed(MODELS.items())}
FIX, BAN = "fix", "ban"
HERE = Origin("", "set in the workbench")
GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
"""As the page itself shows a figure. 2,500 is then no decimal."""
MAY_BE_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}")


class Rule(NamedTuple):
    """A fix or a ban: of an offer, or else of a supplier, within a lot or everywhere."""

    action: str
    offer: tuple[str, str] | None = None
    supplier: str | None = None
    lot: str | None = None

    @property
    def subject(self) -> str:
        return ": ".join(self.offer) if self.offer else f"{self.supplier}{f' for {self.lot}' if self.lot else ''}"

    def __str__(self) -> str:
        return f"{self.action.capitalize()} {self.subject}"

    def constraints(self, study: Study) -> list[Constraint]:
        """To fix a supplier is to ban its rivals wherever it bids."""
        if self.offer:
            return [Constraint(self.action, (self.offer,), origin=HERE)]
        own = [each for each in study.offers if each.supplier == self.supplier and self._covers(study, each.component)]
        components = {offer.component for offer in own}
        rivals = [each for each in study.offers if each.component in components and each.supplier != self.supplier]
        return [Constraint(BAN, (offer.key,), origin=HERE) for offer in (own if self.action == BAN else rivals)]

    def _covers(self, study: Study, component: str) -> bool:
        lot = study.elements[component].lot
        return self.lot in (None, lot) and (lot is None or self.supplier in study.bidders[lot])


def subjects(study: Study) -> dict[str, list[Rule]]:
    """All that can be fixed or banned, by kind."""
    suppliers = sorted({offer.supplier for offer in study.offers if offer.supplier})
    return {
        "Suppliers": [Rule("", supplier=name) for name in suppliers],
        "Bids for a lot": [Rule("", supplier=name, lot=lot) for lot, names in study.bidders.items() for name in names],
        "Offers": [Rule("", offer.key) for offer in study.offers],
    }


@dataclass(frozen=True)
class Scenario:
    settings: Mapping[str, float] = field(default_factory=dict)
    model: str | None = None
    rules: tuple[Rule, ...] = ()

    def changed(self, typed: Mapping[str, str]) -> "Scenario":
        """A blank leaves a setting as the study has it."""
        texts = {name: typed.get(name, "").strip() for name in SETTINGS}
        settings = {name: _figure(text, SETTINGS[name]) for name, text in texts.items() if text}
        return replace(self, settings=settings, model=typed["model"] if typed.get("model") in AIMS else None)

    def constraints(self, study: Study) -> list[Constraint]:
        return [each for rule in self.rules for each in rule.constraints(study)]

    def applied_to(self, study: Study) -> Study:
        """A rule on what is no longer offered is refused: the offer may only have been renamed, and could then win."""
        offered = {rule for rules in subjects(study).values() for rule in rules}
        for rule in self.rules:
            if rule._replace(action="") not in offered:
                raise InputError(f'"{rule}" names nothing that is now on offer. Undo it, and pick again from the list.')
        ruled = replace(study, constraints=(*study.constraints, *self.constraints(study)))
        return with_overrides(ruled, **self.settings)

    def words(self) -> list[str]:
        settings = [f"{SETTINGS[name].label} {shown(name, figure)}" for name, figure in self.settings.items()]
        aim = [AIMS[self.model]] if self.model else []
        return [*settings, *aim, *map(str, self.rules)]

    def flags(self) -> str:
        given = [f"--{name.replace('_', '-')} {figure:.15g}" for name, figure in self.settings.items()]
        return " ".join([*given, f"--model {self.model}"] if self.model else given)


def shown(name: str | None, figure: float | None) -> str:
    """So that it can be typed back in."""
    if figure is None:
        return ""
    return f"{100 * figure:.12g}%" if name == "min_service_reliability" else f"{figure:,.15g}"


def _figure(text: str, setting: Setting) -> float:
    if setting.kind == "money" and MAY_BE_GROUPED.fullmatch(text):
        raise InputError(
            f'{setting.label}: "{text}" could mean two things. Write thousands as {text.replace(".", "")}.'
        )
    try:
        return read_figure(text.replace(",", "") if GROUPED.fullmatch(text) else text, setting.kind)
    except ValueError as fault:
        raise InputError(f"{setting.label}: {fault}") from None
