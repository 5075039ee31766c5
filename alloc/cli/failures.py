"""Turns each kind of failure into a plain message and an exit status."""

import os
import sys
from contextlib import suppress
from typing import Any

import click

BAD_INPUT, NOT_MET, NO_PROOF = 2, 3, 4


class Command(click.Command):
    """A command that ends with a plain message and an exit status, and no traceback, on any expected failure."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        from alloc.engine_path import check_engines

        try:
            check_engines()
        except ImportError as error:
            click.echo(str(error), err=True)
            ctx.exit(BAD_INPUT)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
            return result
        except KeyboardInterrupt:
            message, status = "Interrupted. Nothing was written.", NO_PROOF
        except MemoryError:
            message, status = "Out of memory. Make the study smaller, or give --tolerance for a front.", NO_PROOF
        except BrokenPipeError:
            raise  # click ends quietly, as a pipe to `head` expects
        except OSError as error:
            message, status = f"Cannot write the result: {error.strerror or error}.", BAD_INPUT
            _discard_output()
        except Exception as error:
            from alloc.report.as_json import no_plan_json, write_json
            from alloc.results.plans import InfeasibleError, SolverError
            from alloc.study.problems import InputError
            from reliability.markov import ChainError

            if not isinstance(error, InputError | ChainError | InfeasibleError | SolverError):
                raise
            statuses: dict[type[Exception], int] = {InfeasibleError: NOT_MET, SolverError: NO_PROOF}
            message, status = str(error), statuses.get(type(error), BAD_INPUT)
            if ctx.params.get("as_json") and status != BAD_INPUT:
                write_json(no_plan_json("infeasible" if status == NOT_MET else "time_limit", error), sys.stdout)
        click.echo(message, err=True)
        ctx.exit(status)


def _discard_output() -> None:
    """Send standard output to the null device, since Python would otherwise retry a failed write as it exits."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
