"""What the user has changed from the study, for one run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from alloc.api.arguments import read_figure
from alloc.report.tables.plans import MODEL_NAMES
from alloc.study.overrides import with_overrides
from alloc.study.problems import InputError, Origin
from alloc.study.types import Constraint, Study

SETTINGS = {
    "budget": ("Budget", "money"),
    "min_service_reliability": ("Service floor", "share"),
    "time_value": ("Value of an hour of delay", "money"),
}
HERE = Origin("", "set here")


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
        """To fix a supplier is to ban its rivals wherever it bids. What is no longer on offer is passed over."""
        if self.offer:
            return [Constraint(self.action, (self.offer,), origin=HERE)] if self.offer in _keys(study) else []
        own = [
            offer for offer in study.offers if offer.supplier == self.supplier and self._covers(study, offer.component)
        ]
        rivals = (offer for name in dict.fromkeys(each.component for each in own) for offer in study.offers_for[name])
        banned = own if self.action == "ban" else [offer for offer in rivals if offer.supplier != self.supplier]
        return [Constraint("ban", (offer.key,), origin=HERE) for offer in banned]

    def _covers(self, study: Study, component: str) -> bool:
        lot = study.elements[component].lot
        return self.lot in (None, lot) and (lot is None or self.supplier in study.bidders[lot])


def subjects(study: Study) -> list[Rule]:
    """All that can be fixed or banned."""
    suppliers = [Rule("", supplier=name) for name in sorted({offer.supplier or "" for offer in study.offers} - {""})]
    bids = [Rule("", supplier=name, lot=lot) for lot, names in study.bidders.items() for name in names]
    return [*suppliers, *bids, *(Rule("", key) for key in _keys(study))]


def _keys(study: Study) -> list[tuple[str, str]]:
    return [offer.key for offer in study.offers]


@dataclass(frozen=True)
class Scenario:
    settings: Mapping[str, float] = field(default_factory=dict)
    model: str | None = None
    rules: tuple[Rule, ...] = ()

    def changed(self, typed: Mapping[str, str]) -> "Scenario":
        """A blank leaves a setting as the study has it."""
        settings: dict[str, float] = {}
        for name, (label, kind) in SETTINGS.items():
            try:
                text = typed.get(name, "").strip()
                settings |= (
                    {name: read_figure(text.replace(",", "") if _is_grouped(text) else text, kind)} if text else {}
                )
            except ValueError as fault:
                raise InputError(f"{label}: {fault}") from None
        return replace(self, settings=settings, model=typed["model"] if typed.get("model") in MODEL_NAMES else None)

    def constraints(self, study: Study) -> list[Constraint]:
        return [each for rule in self.rules for each in rule.constraints(study)]

    def applied_to(self, study: Study) -> Study:
        return with_overrides(
            replace(study, constraints=(*study.constraints, *self.constraints(study))), **self.settings
        )

    def words(self) -> list[str]:
        settings = [f"{SETTINGS[name][0]} {shown(name, figure)}" for name, figure in self.settings.items()]
        return [*settings, *([f"Aim: {MODEL_NAMES[self.model][1]}"] if self.model else []), *map(str, self.rules)]

    def flags(self) -> str:
        given = [*self.settings.items(), *([("model", self.model)] if self.model else [])]
        return " ".join(f"--{name.replace('_', '-')} {figure}" for name, figure in given)


def shown(name: str | None, figure: float | None) -> str:
    if figure is None:
        return ""
    return f"{100 * figure:.10g}%" if name == "min_service_reliability" else f"{figure:,.13g}"


def _is_grouped(text: str) -> bool:
    """As the page itself shows a figure: 2,500 is then no decimal."""
    return bool(re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text))
