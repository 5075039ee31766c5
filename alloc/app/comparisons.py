"""Text and tables for the web page that compare a plan with earlier ones, and list limits that cannot all be met."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, cast

from alloc.app.jobs import Award, Pin, State
from alloc.app.scenario import MODEL, RULES, SETTINGS, shown
from alloc.report.alerts import broken_limits
from alloc.report.tables import plans, tender
from alloc.report.tables.table import Table, as_text, money_in_words
from alloc.results.plans import Conflict, Plan
from alloc.study.settings import Settings
from alloc.study.types import Study

NEAREST_DIGITS = 8
"""The significant figures shown of the nearest value of a limit that can be met. Whole units are always kept."""


class Changes(NamedTuple):
    """How a plan differs from another: sentences on its totals and suppliers, and a line for each changed choice."""

    summary: str
    lines: list[str]


def award_changes(state: State) -> Changes | None:
    """Return how the award differs from the plan before it, or None if there is nothing to compare it with.

    If the user has gone back to a pin, and the input has changed since, the award is compared with the pinned plan.
    """
    if not (state.award and state.plan):
        return None
    study, pin = state.award.study, state.recalled
    if not pin or has_same_input(pin.study, study):
        return _what_changed(state.plan, state.earlier, "the plan before", study.settings) if state.earlier else None
    opening = f'These are the settings of "{pin.name}", but the files or answers have changed since it was pinned.'
    summary, lines = _what_changed(state.plan, pin.plan, "the pinned plan", study.settings) or Changes("", [])
    return Changes(f"{opening} {summary}", lines)


def _what_changed(plan: Plan, earlier: Plan, called: str, settings: Settings) -> Changes | None:
    """Return how `plan` differs from the `earlier`, which is so `called`; or None if their components differ."""
    now, then = _offers(plan), _offers(earlier)
    if now.keys() != then.keys():
        return None
    winners, old_winners = _winners(plan), _winners(earlier)
    moved = [lot for lot in winners if old_winners.get(lot, winners[lot]) != winners[lot]]
    elsewhere = dict.fromkeys(each.component for each in plan.selection if each.lot not in moved)
    lines = [f"{lot}: {old_winners[lot]} → {winners[lot]}" for lot in moved]
    lines += [f"{name}: {then[name]} → {now[name]}" for name in elsewhere if now[name] != then[name]]
    differences = " and ".join(_differences(plan, earlier, settings))
    if not differences and not lines:
        return Changes(f"The award is the same as {called}.", [])
    opening = f"Against {called}, it" if lines else f"The offers are those of {called}, but this plan"
    suppliers, old_suppliers = ({each.supplier for each in own.suppliers if each.supplier} for own in (plan, earlier))
    moves = (("Now in", suppliers - old_suppliers), ("Now out", old_suppliers - suppliers))
    who = "".join(f" {label}: {', '.join(sorted(names))}." for label, names in moves if names)
    if lines and suppliers and not who:
        who = " No supplier comes in or drops out."
    return Changes(f"{opening} {differences or 'has the same cost and delay'}.{who}", lines)


def _differences(plan: Plan, earlier: Plan, settings: Settings) -> Iterator[str]:
    """Yield a phrase for the change in life-cycle cost, and one for the change in delay, where there is a change."""
    if not math.isclose(plan.lcc, earlier.lcc):
        amount = money_in_words(abs(plan.lcc - earlier.lcc), settings.currency)
        yield f"costs {amount} {'more' if plan.lcc > earlier.lcc else 'less'} over its life"
    if not math.isclose(plan.delay_hours, earlier.delay_hours):
        hours = as_text(abs(plan.delay_hours - earlier.delay_hours), "hours")
        way = "more" if plan.delay_hours > earlier.delay_hours else "fewer"
        yield f"loses {hours} {way} {settings.delay_unit} a year"


def _offers(plan: Plan) -> dict[str, str]:
    """Return the label of the chosen offer, by component."""
    return plans.labels_by_component(each.choice for each in plan.selection)


def _winners(plan: Plan) -> dict[str, str]:
    """Return the winning supplier of each lot, with its year if the plan has dates."""
    rows = (tender.lot_row(plan, each) for each in plan.lots)
    return {
        row["lot"]: row["supplier"] + ("" if row["install_year"] is None else f" in year {row['install_year']}")
        for row in rows
    }


def pins_table(pins: Sequence[Pin], study: Study | None) -> Table:
    """Return a table with a column for each plan saved for comparison: its what-if settings, totals and lot winners.

    Where there are no lots, the components on which the plans differ are listed instead. `study` is the one now open;
    if the input files or the user's corrections have changed since a plan was saved, a further row says so.
    """

    def row(label: str, cells: Sequence[str | None]) -> dict[str, Any]:
        return {"figure": label, "kind": "text"} | {pin.name: cell for pin, cell in zip(pins, cells, strict=True)}

    is_current = [study is not None and has_same_input(pin.study, study) for pin in pins]
    notes = [row("Changed from the study", ["; ".join(pin.scenario.words()) or "Nothing" for pin in pins])]
    if not all(is_current):
        notes.append(row("Files and answers", ["As now" if each else "Changed since" for each in is_current]))
    if any(pin.plan.status != "optimal" for pin in pins):
        notes.append(row("Proved best", ["Yes" if pin.plan.status == "optimal" else "No" for pin in pins]))
    broken = ["; ".join(broken_limits(pin.plan)) for pin in pins]
    if any(broken):
        notes.append(row("Breaks", [each or "No limit" for each in broken]))
    has_lots = any(pin.plan.lots for pin in pins)
    chosen = [_winners(pin.plan) if has_lots else _offers(pin.plan) for pin in pins]
    cells = {subject: [own.get(subject) for own in chosen] for each in chosen for subject in each}
    choices = [row(subject, own) for subject, own in cells.items() if has_lots or len(set(own)) > 1]
    totals = tender.side_by_side("Side by side", {pin.name: pin.plan for pin in pins}, pins[-1].study.settings)
    service = [as_text(pin.plan.service_reliability, "reliability") for pin in pins]
    measures = [*totals.rows, row("Service not lost to failures", service)] if any(service) else totals.rows
    note = ""
    if len({pin.study.settings.delay_price for pin in pins}) > 1:
        note = "These plans put different values on an hour of delay, so their total costs do not compare."
    return replace(totals, rows=[*notes, *measures, *choices], note=note)


def has_same_input(one: Study, other: Study) -> bool:
    """Return whether two studies differ at most in the what-if settings and rules of the page."""
    return _input_fingerprint(one) == _input_fingerprint(other)


def _input_fingerprint(study: Study) -> tuple[object, ...]:
    """Return a value that is equal for two studies with the same input files and the same offers.

    The workbook of the user's corrections is rewritten at each change, so its hash is left out. The corrections count
    only by their effect on the study, apart from what the page's what-if form sets.
    """
    answers = Path(study.answers).name if study.answers else None
    digests = {digest for path, digest in study.files.items() if Path(path).name != answers}
    settings = replace(study.settings, **dict.fromkeys((*SETTINGS, MODEL), cast(Any, None)))
    rules = [rule for rule in study.constraints if rule.rule not in RULES]
    equipment = study.offers, study.existing, study.elements, study.modes, study.lot_bids
    return digests, settings, rules, equipment, study.funding, study.delay_table


class Obstacle(NamedTuple):
    """One of a set of conflicting limits that make a study infeasible, as the web page shows it.

    `stated` is the limit's value, and `nearest` the closest value that can be met. `setting` is the limit's name if the
    user can change it on the page and that change alone makes the study feasible, and otherwise None.
    """

    label: str
    stated: str
    nearest: str
    setting: str | None


def obstacles(award: Award) -> list[Obstacle]:
    """Return, for display, the limits that cannot all be met and so made the solve in `award` infeasible."""
    found = []
    for each in award.conflict:
        setting = each.limit if each.limit in SETTINGS else None
        label = SETTINGS[setting].label if setting else each.limit
        found.append(
            Obstacle(label, shown(setting, each.stated), _way_out(each, setting), setting if each.enough else None)
        )
    return list(dict.fromkeys(found))


def _way_out(conflict: Conflict, setting: str | None) -> str:
    """Return, as text, the value to which one limit must be relaxed to make an infeasible study feasible.

    Return "not alone" if changing this limit is not enough, or "remove it" if it has no such value but can be dropped.
    """
    if not conflict.enough:
        return "not alone"
    return "remove it" if conflict.nearest is None else shown(setting, _rounded_nearest(conflict))


def remedy_in_words(award: Award) -> str:
    """Return the text that says which limits to relax together to make an infeasible study feasible.

    Return "" if relaxing one limit is enough, or if no such set of changes is known.
    """
    if not award.remedy or any(each.enough for each in award.conflict):
        return ""
    return award.refusal.rpartition("\n")[2]


def _rounded_nearest(conflict: Conflict) -> float | None:
    """Return the nearest value of a limit that can be met, or None if there is no such value.

    The value is rounded away from the stated one, so that it can still be met when the user types it back in.
    """
    if not conflict.nearest or conflict.stated is None:
        return conflict.nearest
    unit = min(1.0, 10.0 ** (math.floor(math.log10(abs(conflict.nearest))) + 1 - NEAREST_DIGITS))
    rounding = math.ceil if conflict.nearest > conflict.stated else math.floor
    return rounding(round(conflict.nearest / unit, 5)) * unit
