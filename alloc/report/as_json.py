"""Results as JSON, unrounded."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import PurePath
from typing import Any, TextIO

from alloc.results.plans import Front, InfeasibleError, Plan, Sweep

POINTS_AT_A_TIME = 2_000


def plain(value: Any) -> Any:
    """Return `value` as the dicts, lists and scalars that JSON takes.

    Keys that start with an underscore are left out, and a number that is not finite becomes None.
    """
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items() if not key.startswith("_")}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, PurePath):
        return str(value)
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_json(value: Any, stream: TextIO) -> None:
    stream.write(json.dumps(plain(value), indent=1, allow_nan=False) + "\n")


def no_plan_json(status: str, error: Exception) -> dict[str, Any]:
    """Return the JSON for a run that found no plan: a plan's keys left empty, with the status and the reason."""
    found: dict[str, Any] = dict.fromkeys(field.name for field in fields(Plan))
    found |= {"status": status, "selection": [], "subsystems": [], "message": str(error)}
    if isinstance(error, InfeasibleError):
        found |= {"model": error.model, "conflict": error.conflict, "remedy": error.remedy}
    return found


def sweep_json(sweep: Sweep) -> dict[str, Any]:
    steps = [
        {
            "from": step.start,
            "to": step.end,
            "lcc": step.lcc,
            "delay_hours": step.delay_hours,
            "service_reliability": step.service_reliability,
            "proved_by": step.proved_by,
        }
        for step in sweep.steps
    ]
    missing = sweep.missing and {
        "from": sweep.missing.start,
        "to": sweep.missing.end,
        "objective": sweep.missing.objective,
        "at_least": sweep.missing.at_least,
    }
    return {
        "model": sweep.model,
        "over": sweep.over,
        "steps": steps,
        "infeasible": sweep.infeasible,
        "missing": missing,
        "warnings": sweep.warnings,
    }


def write_front_json(front: Front, with_plans: bool, stream: TextIO) -> None:
    """Write the Pareto front of life-cycle cost and delay as JSON, with each plan's offers if `with_plans` is true.

    The text is written in pieces, since a front with its plans can be larger than memory.
    """
    corners = {corner.point: {"time_value_from": corner.start, "time_value_to": corner.end} for corner in front.corners}
    opening = {name: getattr(front, name) for name in ("exact", "tolerance", "cost_tolerance", "stopped")}
    stream.write(json.dumps(plain(opening)).removesuffix("}") + ', "points": [')
    for start in range(0, len(front), POINTS_AT_A_TIME):
        some = slice(start, min(start + POINTS_AT_A_TIME, len(front)))
        numbers = range(some.start, some.stop)
        reliability = (
            [None] * len(numbers) if front.service_reliability is None else front.service_reliability[some].tolist()
        )
        points: list[dict[str, Any]] = [
            {
                "lcc": lcc,
                "delay_hours": delay,
                "service_reliability": share,
                "corner": number in corners,
                **corners.get(number, {}),
            }
            for number, lcc, delay, share in zip(
                numbers, front.lcc[some].tolist(), front.delay_hours[some].tolist(), reliability, strict=True
            )
        ]
        if with_plans:
            for point, choices in zip(points, front.selections(numbers), strict=False):
                point["selection"] = [choice._asdict() for choice in choices]
        stream.write((",\n" if start else "") + json.dumps(points)[1:-1])
    stream.write("]}\n")
