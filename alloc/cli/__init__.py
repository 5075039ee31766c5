"""The `railalloc` command line. Each command imports what it needs when it runs, which keeps `--help` quick."""

import glob
import os
import signal
import sys
import threading
from io import TextIOWrapper

import click

from alloc.cli import (
    app_command,
    contract_commands,
    decision_commands,
    engine_commands,
    network_command,
    passenger_commands,
    plan_commands,
    record_commands,
    study_commands,
    tender_commands,
)
from alloc.control import SOLVER_THREAD

MODULES = (
    app_command,
    study_commands,
    record_commands,
    contract_commands,
    plan_commands,
    decision_commands,
    tender_commands,
    passenger_commands,
    network_command,
    engine_commands,
)
STAGES = {
    "Start": "app init check",
    "Before the tender": "register calibrate fit demand network fault-tree apportion bid-form",
    "Choosing": "solve evaluate front sweep score compare",
    "Defending the award": "report explain robust debrief delay simulate",
    "After delivery": "demonstrate track monitor",
    "Calculators": "redundancy fleet transit",
}
"""The sections of `--help`, each with the names of its commands."""


class _GroupedByStage(click.Group):
    """A group of commands whose help lists them under the stages of a tender."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for stage, names in STAGES.items():
            with formatter.section(stage):
                rows = [(name, self.commands[name].get_short_help_str(formatter.width - 15)) for name in names.split()]
                formatter.write_dl([(name.ljust(11), text) for name, text in rows])


@click.group(
    cls=_GroupedByStage,
    commands=[command for module in MODULES for command in module.COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(package_name="railalloc")
def railalloc() -> None:
    """Choose among rail suppliers' offers, prove the choice optimal, and see what more budget buys.

    Start with `railalloc app`; or with `railalloc init study.xlsx`, then `railalloc report study.xlsx`.

    Exit status: 0 done, 2 bad input, 3 infeasible or specification not met, 4 stopped without proof.
    """


def _arguments() -> list[str]:
    """Return the command's arguments. On Windows, whose shells leave it to the program, * and ? and ~ are expanded.

    Square brackets are never a pattern, since downloads are often called "Bid [1].xlsx".
    """
    if sys.platform != "win32":
        return sys.argv[1:]
    arguments: list[str] = []
    for argument in map(os.path.expanduser, sys.argv[1:]):
        matches = glob.glob(argument.replace("[", "[[]")) if set("*?") & set(argument) else []
        arguments += sorted(matches) or [argument]
    return arguments


def main() -> None:
    # Our matrices are small, and the threads of one worker's linear algebra would only hold up the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # exit cleanly, to clear drafts and workers
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy Windows code page cannot hold every name
    try:
        railalloc(_arguments(), prog_name="railalloc", windows_expand_args=False)
    except SystemExit as ending:
        if any(thread.name == SOLVER_THREAD for thread in threading.enumerate()):  # do not wait for the solver
            sys.stdout.flush()
            os._exit(ending.code if isinstance(ending.code, int) else 0)
        raise
