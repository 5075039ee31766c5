"""The settings, model, fixes and bans that the user has changed in the workbench, without editing the study."""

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
    """A setting that the workbench can change: its label in the form, and the kind of figure that it takes."""

    label: str
    kind: str


SETTINGS = {
    "budget": Setting("Budget", "money"),
    "min_service_reliability": Setting("Service floor", "share"),
    "time_value": Setting("Value of an hour of delay", "money"),
}
AIMS = {name: model.label for name, model in reversed(MODELS.items())}
"""The label of each model in the form's menu, by the model's name."""
FIX, BAN = "fix", "ban"
HERE = Origin("", "set in the workbench")
"""The origin of a constraint that was made in the workbench, and so is in no file."""
GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
"""A number with commas between its thousands, as the page shows it. Such text as 2,500 is not read as a decimal."""
MAY_BE_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}")
"""A number such as 2.500, whose point could mark either decimals or thousands."""


class Rule(NamedTuple):
    """A fix or a ban of one offer, or else of a supplier: within `lot`, or everywhere if that is None.

    `action` is FIX or BAN, or is empty in a rule that only names what could be fixed or banned.
    """

    action: str
    offer: tuple[str, str] | None = None
    supplier: str | None = None
    lot: str | None = None

    @property
    def subject(self) -> str:
        """The words for what is fixed or banned: "component: alternative", "supplier" or "supplier for lot"."""
        if self.offer:
            return ": ".join(self.offer)
        return f"{self.supplier} for {self.lot}" if self.lot else f"{self.supplier}"

    def __str__(self) -> str:
        return f"{self.action.capitalize()} {self.subject}"

    def constraints(self, study: Study) -> list[Constraint]:
        """Return the constraints that enforce the rule. To fix a supplier is to ban its rivals wherever it bids."""
        if self.offer:
            return [Constraint(self.action, (self.offer,), origin=HERE)]
        own = [each for each in study.offers if each.supplier == self.supplier and self._covers(study, each.component)]
        components = {offer.component for offer in own}
        rivals = [each for each in study.offers if each.component in components and each.supplier != self.supplier]
        banned = own if self.action == BAN else rivals
        return [Constraint(BAN, (offer.key,), origin=HERE) for offer in banned]

    def _covers(self, study: Study, component: str) -> bool:
        """Return whether a rule on a supplier applies to this component.

        It does not apply outside the rule's own lot, if it has one, nor in a lot for which the supplier is no bidder.
        """
        lot = study.elements[component].lot
        return self.lot in (None, lot) and (lot is None or self.supplier in study.bidders[lot])


def subjects(study: Study) -> dict[str, list[Rule]]:
    """Return everything that can be fixed or banned, as rules with no action, under the heading of each kind."""
    suppliers = sorted({offer.supplier for offer in study.offers if offer.supplier})
    return {
        "Suppliers": [Rule("", supplier=name) for name in suppliers],
        "Bids for a lot": [Rule("", supplier=name, lot=lot) for lot, names in study.bidders.items() for name in names],
        "Offers": [Rule("", offer.key) for offer in study.offers],
    }


@dataclass(frozen=True)
class Scenario:
    """The user's changes for one run: settings that replace the study's, a model or None for the default, and rules."""

    settings: Mapping[str, float] = field(default_factory=dict)
    model: str | None = None
    rules: tuple[Rule, ...] = ()

    def changed(self, typed: Mapping[str, str]) -> "Scenario":
        """Return the scenario with the settings and model that were typed in the form, and the same rules.

        A blank leaves a setting as the study has it. Raise InputError if a figure cannot be read.
        """
        texts = {name: typed.get(name, "").strip() for name in SETTINGS}
        settings = {name: _figure(text, SETTINGS[name]) for name, text in texts.items() if text}
        return replace(self, settings=settings, model=typed["model"] if typed.get("model") in AIMS else None)

    def constraints(self, study: Study) -> list[Constraint]:
        return [each for rule in self.rules for each in rule.constraints(study)]

    def applied_to(self, study: Study) -> Study:
        """Return the study with the scenario's settings and rules.

        Raise InputError if a rule names something that is no longer offered. Such a rule is not just dropped, because a
        banned offer may only have been renamed, and could then win.
        """
        offered = {rule for rules in subjects(study).values() for rule in rules}
        for rule in self.rules:
            if rule._replace(action="") not in offered:
                raise InputError(f'"{rule}" names nothing that is now on offer. Undo it, and pick again from the list.')
        ruled = replace(study, constraints=(*study.constraints, *self.constraints(study)))
        return with_overrides(ruled, **self.settings)

    def words(self) -> list[str]:
        """Return a short phrase for each change from the study."""
        settings = [f"{SETTINGS[name].label} {shown(name, figure)}" for name, figure in self.settings.items()]
        aim = [AIMS[self.model]] if self.model else []
        return [*settings, *aim, *map(str, self.rules)]

    def flags(self) -> str:
        """Return the command-line flags that give the same settings and model. The rules are not included."""
        given = [f"--{name.replace('_', '-')} {figure:.15g}" for name, figure in self.settings.items()]
        return " ".join([*given, f"--model {self.model}"] if self.model else given)


def shown(name: str | None, figure: float | None) -> str:
    """Format the figure of the setting `name` as text that the form accepts. None gives a blank."""
    if figure is None:
        return ""
    return f"{100 * figure:.12g}%" if name == "min_service_reliability" else f"{figure:,.15g}"


def _figure(text: str, setting: Setting) -> float:
    """Read the figure that was typed for a setting. Raise InputError if it is unreadable or ambiguous."""
    if setting.kind == "money" and MAY_BE_GROUPED.fullmatch(text):
        raise InputError(
            f'{setting.label}: "{text}" could mean two things. Write thousands as {text.replace(".", "")}.'
        )
    try:
        return read_figure(text.replace(",", "") if GROUPED.fullmatch(text) else text, setting.kind)
    except ValueError as fault:
        raise InputError(f"{setting.label}: {fault}") from None
