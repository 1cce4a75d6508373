"""A survival curve with its bounds, as a chart."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from resurs.methods.weibull import Weibull

_CURVE, _GAMMA, _AGE, _LAW = "#1f5fa8", "#b3261e", "#555555", "#b45f06"
_LAW_REACH = 1.25  # times the longest age seen


def draw_survival(
    axes: Axes,
    ages: Sequence[float],
    probability: Sequence[float],
    low: Sequence[float],
    high: Sequence[float],
    *,
    gamma: float,
    age: float | None = None,
    unit: str | None = "years",
    bounds: str = "Bounds",
    fit: Weibull | None = None,
    bound: Weibull | None = None,
) -> None:
    """Draw the curve, its band and the level γ, and mark `age`. The legend is left to the caller.

    `fit` is the likeliest Weibull law, and `bound` the one behind a lower bound, for want of a fit.
    """
    axes.plot(ages, probability, color=_CURVE, linewidth=1.8, label="Share that survives")
    axes.fill_between(ages, low, high, color=_CURVE, alpha=0.16, linewidth=0, label=bounds)
    lowest = probability[-1]
    if law := fit or bound:
        grid = np.linspace(0, _LAW_REACH * ages[-1], 300)
        shares = law.probability(grid)
        label = f"Weibull {'fit' if fit else 'lower bound'}, shape {law.shape:.3g}"
        axes.plot(grid, shares, color=_LAW, linewidth=1.6, linestyle="-" if fit else "-.", label=label)
        lowest = min(lowest, float(law.probability(ages[-1])))
    axes.axhline(gamma, color=_GAMMA, linestyle="--", linewidth=1, label=f"γ = {gamma * 100:g}%")
    if age is not None:
        axes.axvline(age, color=_AGE, linestyle=":", linewidth=1.4, label=f"Age {age:.4g}")
    # The lower bound plunges where the last units leave, and would squeeze the curve itself.
    drop = 1 - min(lowest, gamma)
    axes.set_ylim(max(1 - 2.5 * drop, -0.02), 1 + 0.05 * drop)
    axes.set_xlim(left=0)
    axes.set_xlabel(f"Age, {unit}" if unit else "Age", parse_math=False)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


@contextmanager
def chart(path: Path, title: str) -> Iterator[Axes]:
    """Axes to draw on. They get a legend, and are written in the format that the file's name ends with."""
    figure = Figure(figsize=(8, 4.5), dpi=120, layout="constrained")
    axes = figure.add_subplot()
    axes.set_title(title, loc="left", parse_math=False)
    yield axes
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path)
