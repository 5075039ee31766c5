"""The what-if choices that a user can lay over a study in the web app.

They are the budget, the least service reliability, the value of an hour of delay, the optimisation model, and rules
that require (fix) or forbid (ban) an offer or a supplier.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from alloc.api.answers import AnswerRow, edit_answers
from alloc.api.figures import offer_name
from alloc.app.steps.step import typed_figure
from alloc.model.lai import MODELS
from alloc.study.types import Study


class Setting(NamedTuple):
    """A study setting that the web app lets the user change: its label, and its kind of number, such as money."""

    label: str
    kind: str


SETTINGS = {
    "budget": Setting("Budget", "money"),
    "min_service_reliability": Setting("Service floor", "share"),
    "time_value": Setting("Value of an hour of delay", "money"),
}
MODEL = "model"
AIMS = {name: model.label for name, model in reversed(MODELS.items())}
"""The label of each model in the form's menu, by the model's name."""
FIX, BAN = "fix", "ban"
RULES = (FIX, BAN, "fix_supplier", "ban_supplier")


class Rule(NamedTuple):
    """A constraint that requires (fix) or forbids (ban) the offer or supplier named in `subject`.

    For a supplier, `other` is the lot to which the rule applies, or blank for all lots.
    """

    rule: str
    subject: str
    other: str = ""

    @property
    def target(self) -> str:
        """What the rule requires or forbids, as text: "component: alternative", "supplier" or "supplier for lot"."""
        return f"{self.subject} for {self.other}" if self.other else self.subject

    def __str__(self) -> str:
        return f"{self.rule[:3].capitalize()} {self.target}"


def possible_bans(study: Study) -> dict[str, list[Rule]]:
    """Return a rule that would forbid each supplier, each bid for a lot and each offer, grouped under those headings.

    The web page lists them so that the user can pick what to require or forbid.
    """
    suppliers = sorted({offer.supplier for offer in study.offers if offer.supplier})
    return {
        "Suppliers": [Rule("ban_supplier", name) for name in suppliers],
        "Bids for a lot": [Rule("ban_supplier", name, lot) for lot, names in study.bidders.items() for name in names],
        "Offers": [Rule(BAN, offer_name(*offer.key, offer.supplier)) for offer in study.offers],
    }


@dataclass(frozen=True)
class Scenario:
    """The user's what-if changes to a study.

    `settings` holds overrides such as the budget, as text by name. `rules` require or forbid offers and suppliers.
    """

    settings: Mapping[str, str] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()

    @classmethod
    def of(cls, answers: Iterable[AnswerRow]) -> "Scenario":
        rows = [row.cells for row in answers if _is_what_if(row)]
        rules = (Rule(row["rule"], row.get("subject", ""), row.get("other", "")) for row in rows if "rule" in row)
        return cls({row["setting"]: row["value"] for row in rows if "setting" in row}, tuple(rules))

    def save_in(self, answers: Path) -> None:
        """Write these what-if settings and rules over those in the workbook `answers`, leaving its other rows alone."""
        settings = [{"setting": name, "value": text} for name, text in self.settings.items()]
        rules = [{name: text for name, text in rule._asdict().items() if text} for rule in self.rules]
        added = {table: rows for table, rows in (("Settings", settings), ("Constraints", rules)) if rows}
        edit_answers(answers, added, _is_what_if)

    def changed(self, typed: Mapping[str, str]) -> "Scenario":
        """Return the scenario with the settings that were `typed`. A blank goes back to the study's own figure.

        Raise InputError if a figure cannot be read.
        """
        settings = {name: text for name, text in self.settings.items() if name not in typed}
        for name in SETTINGS.keys() & typed.keys():
            if text := typed[name].strip():
                settings[name] = (
                    text
                    if text == self.settings.get(name)
                    else shown(name, typed_figure(text, SETTINGS[name].kind, SETTINGS[name].label))
                )
        if typed.get(MODEL) in AIMS:
            settings[MODEL] = typed[MODEL]
        return replace(self, settings={name: settings[name] for name in (*SETTINGS, MODEL) if name in settings})

    def with_rule(self, rule: Rule) -> "Scenario":
        """Return the scenario with a rule, in place of any earlier one on the same offer or supplier."""
        return replace(self, rules=(*(each for each in self.rules if each.target != rule.target), rule))

    def words(self) -> list[str]:
        """Return a short phrase for each change from the study."""
        settings = [f"{SETTINGS[name].label} {text}" for name, text in self.settings.items() if name != MODEL]
        aim = [AIMS.get(model, model)] if (model := self.settings.get(MODEL)) else []
        return [*settings, *aim, *map(str, self.rules)]


def shown(name: str | None, figure: float | None) -> str:
    """Format the figure of the setting `name` as text that the form accepts. None gives a blank."""
    if figure is None:
        return ""
    return f"{100 * figure:.12g}%" if name == "min_service_reliability" else f"{figure:,.15g}"


def studys_own(study: Study, name: str) -> str:
    """Return, as text, the value that the study's file gives a setting before any override; or "" if it gives none."""
    laid_over = (each.in_study for each in study.overlays if each[:2] == ("Settings", name))
    figure = getattr(study.settings, name)
    return next(laid_over, shown(name, round(figure, 2) if name == "time_value" and figure else figure))


def missing_figures(study: Study | None) -> list[str]:
    """Return the names of the settings that the study's aim needs, and that neither it nor the form gives."""
    return MODELS[study.settings.model].lacks(study.settings) if study and study.settings.model else []


def _is_what_if(row: AnswerRow) -> bool:
    if row.table == "Settings":
        return row.cells.get("setting") in (*SETTINGS, MODEL)
    return row.table == "Constraints" and row.cells.get("rule") in RULES
