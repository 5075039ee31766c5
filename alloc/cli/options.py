"""The flags that commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from alloc.cli.failures import Command
from alloc.model.lai import MODELS

Function = TypeVar("Function", bound=Callable[..., Any])
PATH = click.Path(path_type=Path, readable=False)
SOLVER_NAMES = ("highs", "cbc", "glpk", "gurobi")


class Figure(click.ParamType):  # type: ignore[type-arg]
    """A flag's type for a number that is written as it could be in a cell, such as 97.7%, 100bn or 30min.

    `kind` is the kind of cell, such as "money". `positive` refuses 0, and `below_one` refuses 1 or more.
    """

    name = "x"

    def __init__(self, kind: str, positive: bool = False, below_one: bool = False) -> None:
        self.kind, self.positive, self.below_one = kind, positive, below_one

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not isinstance(value, str):
            return value
        from alloc.api.arguments import read_figure

        try:
            number = read_figure(value, self.kind)
        except ValueError as fault:
            self.fail(str(fault), param, ctx)
        if (self.positive and not number) or (self.below_one and number >= 1):
            self.fail("it must be above 0 and below 1." if self.below_one else "it must be above 0.", param, ctx)
        return number


HOURS, SHARE, AMOUNT = Figure("hours", positive=True), Figure("share"), Figure("money")
CONFIDENCE = Figure("share", positive=True, below_one=True)


def command(name: str | None = None) -> Callable[[Callable[..., Any]], click.Command]:
    """Return the decorator that makes a function a railalloc command, called `name` or else after the function."""
    return click.command(name, cls=Command)


def together(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    """Combine click's decorators into one, which acts as if they were stacked in this order."""

    def decorate(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


encoding = click.option("--encoding", metavar="NAME", help="Code page of CSV files that are not Unicode, such as big5.")
study = together(
    click.argument("study", type=PATH),
    click.option(
        "--catalog", "catalogs", type=PATH, multiple=True, help="A supplier's file, or a folder of them. Repeatable."
    ),
    click.option("--answers", type=PATH, metavar="FILE", help="The workbook of the buyer's answers."),
    encoding,
)
max_failure_rate = click.option("--max-failure-rate", type=Figure("number"), help="Replaces the setting.")
settings = together(
    click.option("--budget", type=AMOUNT, help="Replaces the setting, such as 100bn."),
    click.option("--min-service-reliability", type=SHARE, help="Replaces the setting, such as 97.7%."),
    max_failure_rate,
    click.option("--time-value", type=AMOUNT, help="Replaces the setting: money per train-hour of delay."),
)
model = together(
    click.option(
        "--model",
        type=click.Choice(list(MODELS), case_sensitive=False),
        help="Default: IM with whichever of budget and floor are given.",
    ),
    settings,
)
plan = together(click.option("--plan", type=PATH, help="A plan to look at. Without it, --model is solved."), model)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
output = together(
    as_json,
    click.option("--out", type=PATH, metavar="FILE", help="Also write the tables to .xlsx, or the first to .csv."),
)
into = click.option(
    "--into", type=PATH, metavar="ANSWERS.xlsx", help="Add the result to this workbook of answers, for --answers."
)
seed = click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
tolerance = together(
    click.option(
        "--tolerance", type=SHARE, default=0.0, help="Thin the front, missing no plan's delay by more than this share."
    ),
    click.option("--cost-tolerance", type=SHARE, default=0.0, help="The same for its life-cycle cost."),
)
solving = together(
    click.option(
        "--time-limit", type=Figure("number"), metavar="SECONDS", help="Then give what there is, with a bound."
    ),
    click.option(
        "--solver",
        type=click.Choice(SOLVER_NAMES, case_sensitive=False),
        help="Hand every whole model to this solver, with no start. Our search checks its verdict. It is much slower.",
    ),
)
sheets = click.option(
    "--sheet", "sheets", multiple=True, metavar="NAME", help="Default: every sheet that has the columns."
)
where = click.option(
    "--where", multiple=True, metavar="COLUMN=VALUE", help="Read only the rows with this value. Repeatable."
)
log = together(
    click.option("--delay", metavar="COLUMN", help="Heading of the column with the delay."),
    click.option(
        "--delay-unit",
        type=click.Choice(["minutes", "seconds", "hours", "h:mm", "mm:ss"]),
        help="Default: the heading's, else minutes with a warning.",
    ),
    click.option("--start", metavar="COLUMN", help="In place of --delay: the time at which it starts..."),
    click.option("--end", metavar="COLUMN", help="...and the time at which it ends."),
    click.option("--count", metavar="COLUMN", help="The number of incidents in a row, whose delay is then their sum."),
    click.option("--id", metavar="COLUMN", help="Rows with the same id are one incident, and their delays are added."),
    click.option("--map", "code_map", type=PATH, help="A table of codes (EU* is fine) and the subsystem of each."),
    sheets,
    where,
)
workers = click.option("--workers", type=click.IntRange(1), help="Processes to share the work. Default: all cores.")
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
trip_table = together(
    click.option("--sheet", metavar="NAME", help="The sheet of trips. Default: the first."),
    click.option(
        "--rows",
        type=click.Choice(["origins", "destinations"]),
        help="What the rows, or a list's first names, are. Default: by the labels.",
    ),
    click.option("--count", metavar="COLUMN", help="Heading of a list's column of trips, where it has several."),
)
