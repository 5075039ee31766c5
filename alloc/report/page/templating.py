"""What all our pages have in common."""

from datetime import date

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from alloc.report.tables.table import TEXT_KINDS, as_text
from alloc.study.names import counted

MOST_ROWS = 400


def environment(*packages: str) -> Environment:
    """With the report's templates and those of these packages. Users' text is always escaped."""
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
    return f"{date.today().day} {date.today():%B %Y}"
