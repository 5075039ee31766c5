"""One run of a command: its inputs and its outputs."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from alloc.analysis.models import Model, choose_model
from alloc.cli.progress import progress
from alloc.control import Control
from alloc.files.saving import check_target, saving
from alloc.report.as_json import write_json
from alloc.report.narrative import broken_limits
from alloc.report.tables.table import Table
from alloc.study.overrides import REPLACEABLE, with_overrides
from alloc.study.types import Study

if TYPE_CHECKING:
    from alloc.analysis.solving import Solution
    from alloc.analysis.workers import Workers
    from alloc.optimize.optimiser import Optimiser
    from alloc.pricing.evaluation import Evaluation
    from alloc.pricing.menu import Menu


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        click.echo(f"Warning: {message}", err=True)


@dataclass
class Run:
    """`flags` are the shared ones that the command was given."""

    flags: dict[str, Any]
    inputs: list[str | Path] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.inputs += filter(None, [self.flags.get("plan")])
        self.check("out", (".xlsx", ".csv"))

    def check(self, flag: str, suffixes: tuple[str, ...]) -> None:
        if self.flags.get(flag):
            check_target(self.flags[flag], self.inputs, suffixes)

    @cached_property
    def study(self) -> Study:
        from alloc.sheets.study_reader import load_study

        with progress("Reading the study"):
            study = load_study(self.flags["study"], self.flags["catalogs"], self.flags["encoding"])
        warn(study.warnings)
        self.inputs += study.files
        self.check("out", ())
        return with_overrides(study, **{name: self.flags.get(name) for name in REPLACEABLE})

    @cached_property
    def menu(self) -> "Menu":
        from alloc.pricing.menu import Menu

        study = self.study
        with progress("Pricing the offers"):
            menu = Menu(study)
            menu.stated  # noqa: B018
        return menu

    @cached_property
    def model(self) -> Model:
        model = choose_model(self.study.settings, self.flags["model"])
        if self.flags["model"] is None and not model.name.startswith("im"):
            warn([f"With no time_value, IM cannot be solved, so {model.name} is used."])
        return model

    @property
    def workers(self) -> "Workers":
        from alloc.analysis.workers import Workers, all_cores

        return Workers(self.flags.get("workers") or all_cores(), self.flags.get("scheduler"), lambda text: warn([text]))

    @contextmanager
    def optimising(self) -> Iterator["Optimiser"]:
        """Under --time-limit and --solver, with progress. Ctrl-C stops the work and keeps what it has."""
        from alloc.optimize.optimiser import Optimiser
        from alloc.optimize.question import Effort

        self.menu  # noqa: B018
        with progress("Pricing the blocks") as shown:
            control = Control(self.flags.get("time_limit"), shown)
            with control.catching_interrupts():
                yield Optimiser(control, Effort(solver=self.flags.get("solver")))

    def solve(self) -> "Solution":
        from alloc.analysis.solving import solve_model

        model = self.model
        with self.optimising() as optimiser:
            return solve_model(self.menu, model, optimiser)

    def optimum(self) -> "Evaluation":
        from alloc.analysis.solving import proved_optimum

        model = self.model
        with self.optimising() as optimiser:
            plan, evaluation = proved_optimum(self.menu, model, optimiser)
        warn(broken_limits(plan))
        return evaluation

    def plan(self, to_assess: bool = False) -> "Evaluation":
        """The plan given, or else the optimum. `to_assess` lets a study with one possible plan do without a model."""
        from alloc.pricing.evaluation import Evaluation
        from alloc.sheets.plan_sheet import read_plan

        menu = self.menu
        if self.flags["plan"]:
            return Evaluation.of(menu, menu.rows_of(read_plan(self.study, self.flags["plan"])))
        if to_assess and len(menu.entries) == len(self.study.components):
            return Evaluation.of(menu, menu.rows_of(entry.choice for entry in menu.entries))
        return self.optimum()

    def save(self, tables: Sequence[Table]) -> None:
        if out := self.flags.get("out"):
            from alloc.report.workbook.spreadsheet import write_csv, write_tables

            with progress(f"Writing {out.name}"), saving(out, self.inputs) as draft:
                if out.suffix.lower() == ".csv":
                    write_csv(draft, tables[0])
                else:
                    write_tables(draft, [table for table in tables if table.rows] or tables[:1])

    def finish(self, result: Any, parts: Sequence[Table | str], saved: Sequence[Table] | None = None) -> None:
        """Write `--out`, then print the result as JSON, or the parts as text."""
        self.save(saved or [part for part in parts if isinstance(part, Table)])
        if self.flags["as_json"]:
            write_json(result, sys.stdout)
        else:
            from alloc.report.terminal import print_results

            print_results(parts)

    def plot(self, draw: Callable[[], Any]) -> None:
        if path := self.flags["plot"]:
            from alloc.report.charts.drawing import PICTURES, drawing, save_chart

            self.check("plot", PICTURES)
            with drawing(), saving(path, self.inputs) as draft:
                save_chart(draw(), draft)
