"""Settings replaced for one run, by a flag or an argument."""

import math
from dataclasses import replace
from typing import Any

from alloc.study.checks import check_settings
from alloc.study.problems import Findings, InputError, Origin
from alloc.study.settings import Rate
from alloc.study.types import Study

REPLACEABLE = ("budget", "min_service_reliability", "max_failure_rate", "time_value")
FOR_THIS_RUN = Origin("")
"""The origin of a replaced setting, which stands in no file."""


def with_overrides(study: Study, **given: float | None) -> Study:
    """Return the study with the given settings replaced and checked again. None leaves a setting as it is.

    Raise TypeError for a setting that is not REPLACEABLE, and InputError for a value that is not valid.
    """
    if unknown := given.keys() - set(REPLACEABLE):
        raise TypeError(
            f"Unknown setting {', '.join(sorted(unknown))}. These can be replaced: {', '.join(REPLACEABLE)}."
        )
    values: dict[str, Any] = {name: float(value) for name, value in given.items() if value is not None}
    if not values:
        return study
    for name, value in values.items():
        if not 0 <= value < math.inf or (name == "min_service_reliability" and value > 1):
            span = "from 0 to 1" if name == "min_service_reliability" else "from 0"
            raise InputError(f"{name} is {value:g}. It must be a number {span}.")
    if "max_failure_rate" in values:
        values["max_failure_rate"] = Rate(values["max_failure_rate"])
    origins = {**study.settings.origins, **dict.fromkeys(values, FOR_THIS_RUN)}
    study, findings = replace(study, settings=replace(study.settings, **values, origins=origins)), Findings()
    check_settings(study, findings)
    findings.raise_errors()
    return replace(study, warnings=tuple(dict.fromkeys((*study.warnings, *findings.warnings))))
