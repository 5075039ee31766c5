"""Checks that limits on failure rate, MTBF, MDBF and availability can be tested and seem to be in the right column."""

from alloc.study.problems import Findings, Origin
from alloc.study.settings import LAI, Settings
from alloc.study.types import Element, Study

NO_REPAIR_TIME = "min_availability needs this offer's mttr_hours. Without it, the offer would count as never down."


def check_limits(study: Study, findings: Findings) -> None:
    """Add to `findings` the errors and suspect values in the reliability limits on the system and on each element."""
    _check_limits_of(study, study.settings, study.system.name, findings)
    for element in study.elements.values():
        _check_limits_of(study, element, element.name, findings)


def _check_limits_of(study: Study, limits: Settings | Element, element: str, findings: Findings) -> None:
    """Check the failure rate, MTBF, MDBF and availability limits on a component, a group or the system.

    Implausible values, and missing inputs that a limit needs, are added to `findings`. `limits` holds the limits: it is
    the element's row of the Structure sheet, or the settings for the whole system.
    """
    settings = study.settings

    def cell(column: str) -> tuple[Origin, str]:
        return (settings.origin(column), "value") if isinstance(limits, Settings) else (limits.origin, column)

    if (rate := limits.max_failure_rate) and rate.value >= (1000 if settings.basis(rate) == "year" else 1):
        message = (
            f"max_failure_rate allows {rate.value:,.6g} failures per {settings.basis(rate)}, which any plan meets. "
            "If it is a time or a distance between failures, give it as min_mtbf_hours or min_mdbf_km."
        )
        findings.ask(*cell("max_failure_rate"), message)
    for column in ("min_mtbf_hours", "min_mdbf_km"):
        if (getattr(limits, column) or 1) < 1:
            findings.ask(*cell(column), f"{column} is below 1. If it is a rate, give it as max_failure_rate.")
    if limits.min_mdbf_km and not settings.train_km_per_year:
        findings.error(*cell("min_mdbf_km"), "min_mdbf_km needs train_km_per_year. Add it to Settings.")
    if limits.min_availability is None:
        return
    if settings.rules == LAI:
        findings.error(*cell("min_availability"), "The lai rules have no availability. Set rules to markov.")
    for component in study.components_of(element):
        for offer in study.equipment_for(component):
            if offer.mttr_hours is None and (study.may_keep(component) or not offer.existing):
                findings.error(offer.origin, "mttr_hours", NO_REPAIR_TIME)
