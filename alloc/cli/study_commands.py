"""Commands that make or check input."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import alloc
from alloc.cli import options


@options.command()
@click.argument("path", metavar="STUDY.xlsx", type=options.PATH, default="study.xlsx")
@click.option("--transit", is_flag=True, help="Write the workbook of `railalloc transit` instead.")
def init(path: Path, transit: bool) -> None:
    """Write a starter workbook with a small worked example."""
    alloc.init(path, transit=transit)
    next_command = "transit" if transit else "report"
    click.echo(f'Wrote {path}. Put in your own figures, then run: railalloc {next_command} "{path}"')


@options.command()
@options.study
@options.output
def check(**flags: Any) -> None:
    """List input errors, doubts about bids, and how all was read.

    --out FOLDER writes the questions to put to each supplier.
    """
    from alloc.cli.run import Run
    from alloc.report.beliefs import beliefs_table, with_records
    from alloc.report.queries import queries_table, questions_tables
    from alloc.report.tables import assumptions, tender
    from alloc.study.queries import UnsettledQueriesError
    from alloc.study.types import Query

    folder = flags.pop("out") if flags["out"] and (flags["out"].is_dir() or not flags["out"].suffix) else None
    run = Run(flags)

    def save_each_suppliers(queries: Sequence[Query]) -> None:
        if folder:
            from alloc.report.letters import save_questions

            written = [f"Wrote {path}" for path in save_questions(queries, folder)]
            click.echo("\n".join(written) or "There is no question for any supplier.", err=True)

    try:
        found = run.call(alloc.check)
    except alloc.InputError as error:
        queries = error.queries if isinstance(error, UnsettledQueriesError) else ()
        if questions_tables(queries):
            run.save(questions_tables(queries))
            save_each_suppliers(queries)
        if flags["as_json"]:
            Run({"as_json": True}).finish({"ok": False, "problems": error.problems, "queries": queries}, [])
        raise
    save_each_suppliers(found.queries)
    verdict = f"\nNo problems in {found.components:,} components and {found.offers:,} offers."
    for name, listed in (("Warnings", found.warnings), ("Queries", found.queries)):
        if listed:
            verdict += f" {name}, shown above: {len(listed)}."
    tables = [
        assumptions.readings_table(found.readings),
        assumptions.settings_table(run.study),
        assumptions.delay_sources_table(found.delay_sources),
        tender.overlays_table(run.study),
        tender.adjustments_table(run.study),
        beliefs_table(run.study, with_records(run.study)),
    ]
    saved = questions_tables(found.queries) or tables
    run.finish(found, [*tables, queries_table(found.queries), verdict], saved)


@options.command("bid-form")
@click.argument("study", type=options.PATH)
@options.encoding
@click.option("--out", type=options.PATH, default="bid-form.xlsx", show_default=True)
def bid_form(study: Path, encoding: str | None, out: Path) -> None:
    """Write the blank form to send to suppliers."""
    alloc.bid_form(study, out, encoding=encoding)
    click.echo(f"Wrote {out}. Put the forms that come back in a folder, and add --catalog FOLDER to any command.")


COMMANDS = [init, check, bid_form]
