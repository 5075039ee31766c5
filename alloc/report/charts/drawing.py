"""The common look of charts, and their output as SVG for the page or as files."""

import re
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from io import StringIO
from pathlib import Path
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from alloc.files.saving import check_target, saving
from alloc.report.charts.palette import SERIES

PICTURES = (".png", ".svg", ".pdf")
STYLE: Any = {
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "grid.color": "#E3E6EA",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "railalloc",
    "text.parse_math": False,  # a name with $ in it is text
}
SMALL = (4.8, 3.5)
_STYLE_LOCK = threading.RLock()
"""The lock that lets one thread draw at a time. Matplotlib's style is global, and the workbench has several threads."""


@contextmanager
def drawing() -> Iterator[None]:
    """Apply our chart style, and keep other threads from drawing. Make and save every chart inside this context."""
    with _STYLE_LOCK, matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout")  # the browser, not matplotlib, sets a page's text
        yield


def as_svg(figure: Figure) -> str:
    """Return a chart as an <svg> element to put in a page, with no fixed size, metadata or numbered group ids."""
    text = StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    head, _, body = svg[svg.index("<svg") :].partition(">")
    head = re.sub(r' (xmlns(:xlink)?|width|height)="[^"]*"', "", head)
    body = re.sub(r'<g id="[a-z.2]+_\d+"', "<g", body)
    return f'{head} role="img">{body}'


def save_chart(figure: Figure, path: Path) -> None:
    figure.savefig(path, dpi=130)


def save_picture(draw: Callable[[], Figure], path: Path, inputs: Iterable[str]) -> None:
    """Save the chart that `draw` returns as a PNG, SVG or PDF file, never over one of the `inputs`."""
    check_target(path, inputs, PICTURES)
    with drawing(), saving(path, inputs) as draft:
        save_chart(draw(), draft)


def new_axes(title: str, across: str, up: str, size: tuple[float, float] = SMALL) -> Any:
    """Return the axes of a new figure, with `across` and `up` as the labels of its horizontal and vertical axes."""
    axes = Figure(size).add_subplot()
    axes.set(title=title, xlabel=across, ylabel=up)
    return axes


def money_scale(largest: float, currency: str) -> tuple[float, str]:
    """Return the divisor for an axis of money up to `largest`, and the unit for its label, such as " (million EUR)"."""
    if largest >= 2e9:
        scale, word = 1e9, "billion"
    elif largest >= 2e6:
        scale, word = 1e6, "million"
    else:
        scale, word = 1.0, ""
    unit = f"{word} {currency}".strip()
    return scale, f" ({unit})" if unit else ""


def with_legend(axes: Any) -> Figure:
    """Add a legend to the axes, and return their figure."""
    axes.legend()
    figure: Figure = axes.figure
    return figure


def plain_log_ticks(axis: Any) -> None:
    """Label a logarithmic axis with ordinary numbers where they are short, and leave its minor ticks unlabelled."""
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:,.10g}" if 1e-3 <= value < 1e6 else f"{value:.0e}")
    )
    axis.set_minor_formatter(NullFormatter())


def shortened(name: str, most: int = 20) -> str:
    """Return the name cut to `most` characters, ending in an ellipsis if it was cut."""
    return name if len(name) <= most else name[: most - 1] + "…"
