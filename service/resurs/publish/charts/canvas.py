"""The look that all charts share, and their way to SVG."""

import base64
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from io import BytesIO
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Transform

from resurs.clock import DAY_US, to_us
from resurs.methods.arrays import Floats
from resurs.quantities import Quantity

INK, MUTED, RULE = "#1c2530", "#5b6675", "#e4e8ed"
BLUE, ORANGE, TEAL, RED = "#1f5fa8", "#b86200", "#0f7b72", "#b3261e"

_WIDTH_PT, _HEIGHT_PT = 420, 270
_STYLE: Any = {
    "svg.fonttype": "none",  # text stays text: small, sharp, and in any script that the reader's fonts have
    "svg.hashsalt": "resurs",
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "font.size": 11,
    "font.sans-serif": ["Segoe UI", "Helvetica Neue", "Roboto", "Arial", "DejaVu Sans"],
    "text.color": INK,
    "axes.edgecolor": "#aab3bf",
    "axes.labelcolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "xtick.color": "#aab3bf",
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "ytick.left": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
    "legend.fontsize": 10.5,
}
_DRAWING = threading.Lock()  # matplotlib's settings and font caches are shared by all threads


class ReadingMark(NamedTuple):
    """Where a day's reading is drawn, so that a page can link it to its row.

    A drawing gives `x` and `y` as data. In a `Chart` they are shares of the picture, from its top left.
    """

    x: float
    y: float
    quantity: Quantity
    point: str
    time_us: int
    value: float


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str  # what it shows, in words: it also stands in for the picture
    svg: bytes
    marks: Sequence[ReadingMark] = ()

    @property
    def url(self) -> str:
        return f"data:image/svg+xml;base64,{base64.b64encode(self.svg).decode()}"


def render(title: str, caption: str, draw: Callable[[Axes], Iterable[ReadingMark] | None]) -> Chart:
    with _DRAWING, matplotlib.rc_context(matplotlib.rcParamsDefault | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser supplies it
        figure = Figure(figsize=(_WIDTH_PT / 72, _HEIGHT_PT / 72))
        axes = figure.add_axes((0.145, 0.15, 0.835, 0.685))
        axes.grid(axis="y")
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
        marks = draw(axes) or ()
        spacing: Any = {"columnspacing": 1.2, "handlelength": 1.6, "handletextpad": 0.5, "labelspacing": 0.3}
        labels = axes.get_legend_handles_labels()[1]
        columns = 4 if len("".join(labels)) < 36 else 3
        if labels:
            figure.legend(loc="upper left", ncols=columns, frameon=False, borderaxespad=0, **spacing)
        picture = BytesIO()
        figure.savefig(picture, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return Chart(
        title, caption, picture.getvalue(), list(_placed(marks, axes.transData - figure.transFigure))
    )


def _placed(marks: Iterable[ReadingMark], to_picture: Transform) -> Iterator[ReadingMark]:
    for mark in marks:
        x, y = to_picture.transform((mark.x, mark.y)).tolist()
        yield mark._replace(x=x, y=1 - y)


def days(times: Sequence[datetime]) -> Floats:
    """Times as matplotlib counts them, in days since 1970."""
    return np.array([to_us(time) for time in times]) / DAY_US


def time_axis(axes: Axes, as_of: datetime) -> None:
    """Dates along x, with `as_of` marked. Call it once everything is drawn."""
    [now] = days([as_of])
    first, last = min(axes.dataLim.x0, now - 5), max(axes.dataLim.x1, now + 5)
    axes.set_xlim(first - 0.03 * (last - first), last + 0.04 * (last - first))
    locator = AutoDateLocator(UTC, minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, UTC))  # type: ignore[no-untyped-call]
    axes.set_xlabel("Date")
    axes.axvline(now, color=MUTED, linewidth=1, linestyle=":")
    axes.text(now, 1.01, "now", transform=axes.get_xaxis_transform(), ha="center", color=MUTED, size=10)


def limit_line(axes: Axes, level: float, label: str) -> None:
    axes.axhline(level, color=RED, linewidth=1.3, linestyle=(0, (5, 2.5)), label=label)


def readings(axes: Axes, x: Floats, y: Floats, label: str, colour: str = INK) -> None:
    """Dots if they are few, else a line, which keeps its peaks when it is simplified."""
    style: Any = {"linestyle": "", "marker": "o"} if len(x) <= 60 else {"linewidth": 1}
    axes.plot(x, y, color=colour, label=label, zorder=3, **style)


def shortened(name: str, length: int) -> str:
    return name if len(name) <= length else f"{name[: length - 1]}…"
