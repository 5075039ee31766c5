"""The steps that commands share: reading the study, calling the public function, and writing the result."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import click

import alloc
from alloc.api.answers import check_answers_target, edit_answers
from alloc.cli.progress import progress
from alloc.report.as_json import write_json
from alloc.report.queries import query_warnings
from alloc.report.saving import check_tables_target, save_tables
from alloc.report.tables.table import Table
from alloc.study.names import counted
from alloc.study.overrides import REPLACEABLE, with_overrides
from alloc.study.types import Study

Result = TypeVar("Result")
OWN_FLAGS = ("study", "catalogs", "as_json", "out", "into", *REPLACEABLE)
"""The flags that `Run` handles itself. The rest go to the command's function, as arguments of the same names."""


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        click.echo(f"Warning: {message}", err=True)


class Run:
    """One run of a command, with its flags. `inputs` are files that it reads, and that `--out` must not overwrite."""

    def __init__(self, flags: dict[str, Any], inputs: Iterable[Path | None] = ()) -> None:
        self.flags = flags
        self._inputs: list[str | Path] = []
        self._protect(
            filter(None, [*inputs, *flags.get("catalogs", ()), *map(flags.get, ("study", "plan", "answers"))])
        )

    @cached_property
    def study(self) -> Study:
        """The study that the flags name, with any settings that they replace. Its warnings are printed on first use."""
        with progress("Reading the study"):
            study = alloc.read_study(
                self.flags["study"],
                catalogs=self.flags["catalogs"],
                encoding=self.flags["encoding"],
                answers=self.flags["answers"],
            )
        self._protect(map(Path, study.files))
        study = with_overrides(study, **{name: self.flags.get(name) for name in REPLACEABLE})
        warn(study.warnings)
        warn(query_warnings(study.queries))
        return study

    def warn_of_model(self) -> None:
        """Warn if no optimisation model was named and the default needs a money value for delay that is not given."""
        from alloc.api.shared import model_warnings

        warn(model_warnings(self.study, self.flags["model"]))

    def call(self, function: Callable[..., Result], *first: Any, announced: str = "") -> Result:
        """Call one of the library's public functions, show its progress and its warnings, and return its result.

        The function is given the study, if the command has one, then the arguments `first`, then the flags by name.
        `announced` is a progress label, such as "Simulating", to show at once instead of after a second.
        """
        passed = {name: value for name, value in self.flags.items() if name not in OWN_FLAGS}
        already_shown: tuple[str, ...] = ()
        if "study" in self.flags:
            first, already_shown = (self.study, *first), self.study.warnings
            del passed["encoding"], passed["answers"]
        with progress(announced or "Starting", at_once=bool(announced)) as shown:
            result = function(*first, **passed, progress=shown)
        warn(warning for warning in getattr(result, "warnings", ()) if warning not in already_shown)
        return result

    def save(self, tables: Sequence[Table]) -> None:
        """Write the tables to the file that `--out` names, if it names one."""
        if out := self.flags.get("out"):
            with progress(f"Writing {out.name}"):
                save_tables(out, tables, self._inputs)

    def add_to_answers(self, table: str, rows: Sequence[Mapping[str, str | float]]) -> None:
        """Add rows to the sheet `table` of the workbook of corrections named by `--into`, if that flag is given."""
        if into := self.flags.get("into"):
            edit_answers(into, {table: rows})
            click.echo(f"{counted(len(rows), 'row')} of {table} written to {into}. Give it as --answers.", err=True)

    def finish(self, result: Any, parts: Sequence[Table | str], saved: Sequence[Table] | None = None) -> None:
        """Write any `--out` file, and then print `result` as JSON or `parts` as text.

        The file gets the `saved` tables, or else the tables among `parts`.
        """
        self.save(saved or [part for part in parts if isinstance(part, Table)])
        if self.flags["as_json"]:
            write_json(result, sys.stdout)
        else:
            from alloc.report.terminal import print_results

            print_results(parts)

    def _protect(self, paths: Iterable[Path]) -> None:
        """Add files or folders to the inputs, and raise InputError if `--out` would overwrite any input."""
        for path in paths:
            if path.is_dir():
                self._inputs += path.glob("*")
            else:
                self._inputs.append(path)
        if out := self.flags.get("out"):
            check_tables_target(out, self._inputs)
        if into := self.flags.get("into"):
            answers = self.flags.get("answers")
            check_answers_target(into, [each for each in self._inputs if Path(each) != answers])
            if out and out.resolve() == into.resolve():
                raise alloc.InputError("--out and --into name the same file. Choose another name for one.")
