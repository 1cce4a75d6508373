"""The Weibull part of the report on a sample of lifetimes."""

from collections.abc import Iterator

import numpy as np

from resurs.methods.arrays import Floats
from resurs.methods.fleet_life import (
    ASSUMED_SHAPES,
    FAILURES_TO_FIT,
    REACH,
    FleetBound,
    ShapeBasis,
    fleet_bound,
)
from resurs.methods.gamma_life import age_reached
from resurs.methods.life_curves import LifeCurves
from resurs.methods.life_sample import LifeSample
from resurs.methods.weibull import Weibull, fits_badly, likelihood_drop
from resurs.results.life import LifeReport, WeibullLife

BAD_FIT = (
    "The Weibull law fits badly: the failures come earlier or later than it expects, by more than chance "
    "explains. They may have more than one cause. Go by the survival curve."
)


def add_weibull(
    report: LifeReport, sample: LifeSample, curves: LifeCurves, confidence: float, shape: float | None
) -> None:
    """`confidence` is that of each bound, and `shape` the one that was stated."""
    bound = fleet_bound(sample, confidence, shape)
    if bound is None:
        report.weibull = WeibullLife(shape_basis=ShapeBasis.ASSUMED)
        report.notes.append("No unit is known to have stayed sound for any time, so there is no Weibull law.")
        return
    report.weibull = life = WeibullLife(shape_basis=bound.basis)
    report.supported_life = float(bound.at(report.age or 0, report.gamma).life)
    lower = bound.laws
    if bound.fit and bound.basis is ShapeBasis.FITTED:
        drop = likelihood_drop(confidence)
        lower = bound.fit.admitted(drop, -1)
        life.shape_low, life.shape_high = bound.fit.shape_bounds(drop)
        high = bound.fit.admitted(drop, +1).gamma_life(report.gamma).max()
        life.gamma_life_high = _finite(max(high, age_reached(curves.earliest, report.gamma)))
    elif bound.basis is ShapeBasis.STATED:
        life.shape = shape
    else:
        life.shape_low, life.shape_high = ASSUMED_SHAPES
    if law := bound.likeliest:
        life.shape, life.scale = float(law.shape), _finite(law.scale)
        life.gamma_life = _finite(law.gamma_life(report.gamma))
        life.fits_badly = fits_badly(law, sample)
        if report.age is not None:
            life.gamma_residual_life = _finite(law.gamma_life(report.gamma, report.age))

    def lower_bound(age: float) -> float:
        """It does not reach across a cluster of failures."""
        return float(min(lower.gamma_life(report.gamma, age).min(), bound.at(age, report.gamma).by_cluster))

    life.gamma_life_low = _finite(min(lower_bound(0), report.gamma_life_high or np.inf))
    if report.age is not None:
        life.gamma_residual_life_low = _finite(lower_bound(report.age))
    report.notes += _notes(report, life, bound, shape)


def drawn_laws(
    report: LifeReport, sample: LifeSample, confidence: float
) -> tuple[Weibull | None, Weibull | None]:
    """The law that was fitted; or else the one behind the lower bound, at the report's age."""
    life = report.weibull
    if life and life.shape and life.scale:
        return Weibull(np.asarray(life.shape), np.asarray(life.scale)), None
    bound = fleet_bound(sample, confidence, life.shape if life else None)
    return None, bound.at(report.age or 0, report.gamma).law if bound else None


def assumption(basis: str, failures: int) -> str | None:
    """What a bound assumes of the shape, if it was not fitted."""
    if basis == ShapeBasis.STATED:
        return "The Weibull shape is assumed to be the one that was stated."
    if basis == ShapeBasis.FITTED:
        return None
    why = f"It takes {FAILURES_TO_FIT} failures to fit"
    if failures >= FAILURES_TO_FIT:
        why = "Inspections at much the same age do not show"
    least, greatest = ASSUMED_SHAPES
    return (
        f"{why} a Weibull shape, so it is assumed to lie from {least:g} to {greatest:g}, and the least "
        "favourable counts."
    )


def ruled_out(shape: float) -> str:
    return f"The failures rule out the stated Weibull shape of {shape:g}, so it is not used."


def _finite(figure: Floats | float) -> float | None:
    return float(figure) if np.isfinite(figure) else None


def _notes(report: LifeReport, life: WeibullLife, bound: FleetBound, stated: float | None) -> Iterator[str]:
    if stated and bound.basis is not ShapeBasis.STATED:
        yield ruled_out(stated)
    if assumed := assumption(bound.basis, report.failures):
        yield assumed
    if life.fits_badly:
        yield BAD_FIT
    ends = (
        life.gamma_life or life.gamma_life_low or 0,
        (report.age or 0) + (life.gamma_residual_life_low or 0),
    )
    if max(ends) > REACH * bound.oldest:
        yield f"A Weibull life ends far past the oldest age seen, {bound.oldest:g}, so trust it little."
    yield (
        "The supported life is the lower bound that would govern such a unit. It also allows for few "
        "failures, for wear-out that has not shown yet and for clusters of failures, and it ends by "
        f"{REACH:g} times the oldest age seen."
    )
