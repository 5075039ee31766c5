"""Provides the Jinja environment and today's date for the HTML report, contract review and web app."""

from datetime import date

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from alloc.report.tables.table import TEXT_KINDS, as_text
from alloc.study.names import counted

MOST_ROWS = 400


def environment(*packages: str) -> Environment:
    """Return a Jinja environment with the templates of the given `packages` and of the report.

    Users' text is always escaped.
    """
    found = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in (*packages, "alloc.report.page")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    found.globals |= {"as_text": as_text, "counted": counted, "TEXT_KINDS": TEXT_KINDS, "MOST_ROWS": MOST_ROWS}
    return found


def today() -> str:
    """Return today's date in the form 5 March 2024."""
    return f"{date.today().day} {date.today():%B %Y}"
