"""The figures of `survival` and `gamma_life`, for a sample with failures that were found at an inspection.

An estimate comes from Turnbull's curve. A bound is the widest of those from three curves: that one, and those
with every such failure at the start and at the end of its interval. Such bounds are rough where the intervals
are long. A sample with no such failure has one curve, and the figures of the paper.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from resurs.methods.gamma_life import ResidualLife, gamma_life, residual_life
from resurs.methods.life_sample import LifeSample
from resurs.methods.survival import Curve, Estimate, mean_life, survival_curve, survival_probability


@dataclass(frozen=True)
class LifeCurves:
    """Each method takes the arguments of the function that it is named for."""

    likeliest: Curve
    extremes: tuple[Curve, ...]  # the earliest and the latest, or none

    @property
    def earliest(self) -> Curve:
        return self.extremes[0] if self.extremes else self.likeliest

    def probability(self, time: ArrayLike, confidence: float = 0.9) -> Estimate:
        value, low, high = self._widest(lambda curve: survival_probability(curve, time, confidence))
        # The earliest curve can end sooner than the others, and then vouches for nothing.
        return Estimate(value, np.where(np.isnan(value), np.nan, np.nan_to_num(low)), np.fmax(high, value))

    def mean_life(self, confidence: float = 0.9) -> Estimate:
        return self._widest(lambda curve: mean_life(curve, confidence))

    def gamma_life(self, gamma: float = 0.9, confidence: float = 0.9) -> Estimate:
        return self._widest(lambda curve: gamma_life(curve, gamma, confidence))

    def residual_life(self, age: ArrayLike, gamma: float = 0.9, confidence: float = 0.9) -> ResidualLife:
        life = residual_life(self.likeliest, age, gamma, confidence)
        for curve in self.extremes:
            other = residual_life(curve, age, gamma, confidence)
            life = life._replace(
                units_observed=np.minimum(life.units_observed, other.units_observed),
                mean_low=np.minimum(life.mean_low, other.mean_low),
                gamma_low=np.minimum(life.gamma_low, other.gamma_low),
            )
        return life

    def _widest(self, figure: Callable[[Curve], Estimate]) -> Estimate:
        value, low, high = figure(self.likeliest)
        for other in map(figure, self.extremes):
            low, high = np.minimum(low, other.low), np.maximum(high, other.high)
        return Estimate(value, low, high)


def life_curves(sample: LifeSample) -> LifeCurves:
    """The survival curves of a sample.

    Args:
        sample: From `life_sample`. The lives are in its unit.

    >>> from resurs.methods.life_sample import life_sample
    >>> yearly = life_sample([4, 5, 9], failed=[1, 1, 0], count=[10, 10, 80], last_sound=[3, 4, 9])
    >>> print(*np.round(life_curves(yearly).gamma_life(0.9), 1))
    4.0 2.2 5.0
    """
    extremes = (sample.earliest, sample.latest) if sample.found_failures else ()
    return LifeCurves(survival_curve(sample.likeliest), tuple(map(survival_curve, extremes)))
