"""The parts of the page, drawn from the workbench's state with the report's own tables and words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from alloc.api.notices import MEANINGS
from alloc.app.bench import READ, REPORT, SOLVE, Bench, Pin, State
from alloc.app.downloads import command_line
from alloc.app.scenario import SETTINGS, shown, subjects
from alloc.report import board
from alloc.report.page.templating import environment
from alloc.report.tables import plans, tender
from alloc.report.tables.table import Table, as_text, money_in_words
from alloc.results.notices import Notice
from alloc.results.plans import Conflict, Plan
from alloc.study.settings import Settings

REGIONS = ("status", "files", "checks", "controls", "award", "front", "scenarios", "papers")
MOST_CHANGES = 12
templates = lru_cache(environment)


def regions(bench: Bench) -> dict[str, str]:
    with bench.lock:
        state, steps, progress, desk = bench.state, bench.steps_left, bench.progress, bench.desk
    task, done, total = progress.latest if progress else ("Working", 0, None)
    parts: Any = (
        templates("alloc.app")
        .get_template("regions.html")
        .make_module(
            {
                "state": state,
                "desk": desk,
                "settings": state.solved[1].settings
                if state.solved
                else state.study.settings
                if state.study
                else Settings(),
                "task": task if steps else None,
                "share": done / total if total else None,
                "is_stopping": bool(progress and progress.is_stopped),
                "is_stale": bool(steps & {READ, SOLVE}),
                "is_writing": REPORT in steps,
                "notices": _weighed(state),
                "subjects": subjects(state.study) if state.study else [],
                "command": command_line(desk, state.scenario),
                "picture": f"{id(state.front):x}{id(state.plan):x}",
                **{
                    "board": board,
                    "plans": plans,
                    "tender": tender,
                    "shown": shown,
                    "SETTINGS": SETTINGS,
                    "MEANINGS": MEANINGS,
                },
                **{"what_changed": what_changed, "obstacles": obstacles, "pins_table": pins_table},
            }
        )
    )
    return {name: str(getattr(parts, name)()) for name in REGIONS}


def _weighed(state: State) -> list[Notice]:
    """Each query with whether it changes the award. Problems come first, and then what could matter most."""
    weighed = {
        (each.source, each.column, each.kind, each.alternative): each
        for each in (state.plan.queries if state.plan else ())
    }
    notices = [
        replace(each, query=weighed.get((query.source, query.column, query.kind, query.alternative), query))
        if (query := each.query)
        else each
        for each in state.notices
    ]

    def urgency(notice: Notice) -> tuple[int, bool]:
        decides = bool(notice.query and (notice.query.changes_award or notice.query.changes_award_together))
        return ("problem", "question", "query", "warning").index(notice.kind), not decides

    return sorted(notices, key=urgency)


def what_changed(plan: Plan, earlier: Plan, settings: Settings) -> list[str]:
    """The first line is what it costs."""
    now, then = (plans.labels_by_component(each.choice for each in one.selection) for one in (plan, earlier))
    if now.keys() != then.keys():
        return []
    winners = {each.lot: each.supplier for each in earlier.lots}
    moved = {
        each.lot: f"{each.lot}: {winners[each.lot]} → {each.supplier}"
        for each in plan.lots
        if winners.get(each.lot, each.supplier) != each.supplier
    }
    lot_of = {each.component: each.lot for each in plan.selection}
    changes = [
        *moved.values(),
        *(
            f"{name}: {then[name]} → {now[name]}"
            for name in now
            if now[name] != then[name] and lot_of[name] not in moved
        ),
    ]
    cost, hours = plan.lcc - earlier.lcc, plan.delay_hours - earlier.delay_hours
    if not changes and not cost and not hours:
        return ["The award is the same as before."]
    amount = money_in_words(abs(cost), settings.currency)
    summary = (
        f"Against the plan before, it costs {amount} {'more' if cost > 0 else 'less'} and "
        f"loses {as_text(abs(hours), 'hours')} {'more' if hours > 0 else 'fewer'} {settings.delay_unit} a year."
    )
    return [
        summary,
        *changes[:MOST_CHANGES],
        *([f"and {len(changes) - MOST_CHANGES} more"] if changes[MOST_CHANGES:] else []),
    ]


class Obstacle(NamedTuple):
    """A limit in a conflict. `setting` is its name if it can be changed on the page."""

    label: str
    stated: str
    nearest: str
    setting: str | None


def obstacles(conflict: Sequence[Conflict]) -> Iterator[Obstacle]:
    for each in conflict:
        setting = each.limit if each.limit in SETTINGS else None
        label = SETTINGS[setting][0] if setting else each.limit.replace(" (set here)", ", set here")
        yield Obstacle(label, shown(setting, each.stated), shown(setting, _can_be_met(each)), setting)


def _can_be_met(conflict: Conflict) -> float | None:
    """The nearest value, rounded away from the one that cannot be met, so that it can be typed back in."""
    if not conflict.nearest or conflict.stated is None:
        return conflict.nearest
    unit = min(1.0, 10.0 ** (math.floor(math.log10(abs(conflict.nearest))) - 7))
    rounding = math.ceil if conflict.nearest > conflict.stated else math.floor
    return rounding(conflict.nearest / unit) * unit


def pins_table(pins: Sequence[Pin], settings: Settings) -> Table:
    named = {pin.name: pin.plan for pin in pins}
    totals = tender.side_by_side("Side by side", named, settings)
    changed = {"figure": "Changed from the study", "kind": "text"} | {
        pin.name: "; ".join(pin.scenario.words()) or "Nothing" for pin in pins
    }
    proofs = {"figure": "Proved best", "kind": "text"} | {
        name: "yes" if plan.status == "optimal" else "NO" for name, plan in named.items()
    }
    chosen = {
        name: {each.lot: each.supplier or "" for each in plan.lots}
        or plans.labels_by_component(each.choice for each in plan.selection)
        for name, plan in named.items()
    }
    rows = [
        {"figure": subject, "kind": "text"} | {name: own.get(subject) for name, own in chosen.items()}
        for subject in dict.fromkeys(subject for own in chosen.values() for subject in own)
    ]
    has_lots = any(plan.lots for plan in named.values())
    differing = [row for row in rows if has_lots or len({row[name] for name in named}) > 1]
    return replace(totals, rows=[changed, proofs, *totals.rows, *differing])
