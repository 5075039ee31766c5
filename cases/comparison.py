"""Prints a source's figures beside ours."""

from pathlib import Path

DATA = Path(__file__).parent.parent / "data"


def compare(title, rows):
    """Each row is (what, printed, ours) or (what, printed, ours, remark). None stands for a figure not printed."""
    print(f"\n{title}\n{'':46}{'printed':>14}{'ours':>14}")
    for what, *figures in rows:
        printed, ours = (
            "-" if each is None else each if isinstance(each, str) else f"{each:,.6g}" for each in figures[:2]
        )
        print(f"{what:46}{printed:>14}{ours:>14}  {''.join(figures[2:])}".rstrip())
