"""The likelihood of a Weibull law, for many shapes at once. `weibull` builds on it.

With the shape β fixed, the cumulative hazard is λ·t^β, and the logarithm of the likelihood is concave in the
rate λ:

    ℓ = r·ln(λ·β) + (β − 1)·Σ ln t − λ·E + Σ ln(1 − exp(−λ·W))

r failures were seen when they happened, at the ages t. The exposure E sums last_sound^β − entry^β over the
units. Each failure that was found has the width W = time^β − last_sound^β. So Newton's method gives the best
λ for each β, and the search that is left has one dimension. Ages are divided by the oldest that a unit
reached, so that the exposure neither overflows nor vanishes.
"""

from collections.abc import Callable

import numpy as np

from resurs.methods.arrays import Floats
from resurs.methods.life_sample import LifeSample

_MOST_CELLS = 1_000_000  # shapes times rows, in memory at once
_MOST_STEPS = 50
_TOLERANCE = 1e-9


class Likelihood:
    """Of a sample that `has_served`."""

    def __init__(self, sample: LifeSample) -> None:
        self.oldest = sample.oldest_sound
        # No Weibull law fails at the age zero, so such a failure is taken as found very soon after.
        first_age = min(sample.time[sample.time > 0].min(), 1e-3 * self.oldest)
        time = np.where(sample.failed & (sample.time == 0), first_age, sample.time) / self.oldest
        last_sound, count = sample.last_sound / self.oldest, sample.count
        found = last_sound < time * (1 - 1e-12)
        seen = sample.failed & ~found

        self.failures = sample.failures
        self.seen_failures = count[seen].sum()
        self.log_age_sum = count[seen] @ np.log(time[seen])
        self.found_count, self.found_from, self.found_until = count[found], last_sound[found], time[found]
        ages = np.concatenate((last_sound, sample.entry / self.oldest))
        self.log_ages = np.log(ages[ages > 0])
        self.age_weights = np.concatenate((count, -count))[ages > 0]

    def profile(self, shapes: Floats) -> Floats:
        """For each shape, the greatest ℓ that any rate gives. It takes a failure."""
        return self._in_blocks(shapes, lambda fixed: fixed.level(fixed.best_rate()))

    def best_scale(self, shapes: Floats) -> Floats:
        """For each shape, the likeliest scale. It takes a failure."""
        return self._scale(shapes, self._in_blocks(shapes, _FixedShapes.best_rate))

    def scale_bound(self, shapes: Floats, drop: float, side: int, peak: float | None = None) -> Floats:
        """For each shape, the least (`side` −1) or greatest (+1) scale at which ℓ is `drop` under `peak`.

        Without a `peak`, each shape is judged alone, against its own greatest ℓ.
        """
        return self._scale(shapes, self._in_blocks(shapes, lambda fixed: fixed.rate_bound(drop, -side, peak)))

    def _scale(self, shapes: Floats, rate: Floats) -> Floats:
        with np.errstate(over="ignore", divide="ignore"):
            return self.oldest * rate ** (-1 / shapes)

    def _in_blocks(self, shapes: Floats, figure: Callable[["_FixedShapes"], Floats]) -> Floats:
        size = max(_MOST_CELLS // (len(self.log_ages) + len(self.found_count)), 1)
        blocks = (shapes[start : start + size] for start in range(0, len(shapes), size))
        return np.concatenate([figure(_FixedShapes(self, block)) for block in blocks])


class _FixedShapes:
    """ℓ as a function of λ. Each array has a row for each shape."""

    def __init__(self, of: Likelihood, shapes: Floats) -> None:
        self.of, self.shapes = of, shapes
        powers = shapes[:, None]
        self.exposure = np.maximum(np.exp(powers * of.log_ages) @ of.age_weights, 1e-100)
        with np.errstate(over="ignore"):
            self.widths = np.clip(of.found_until**powers - of.found_from**powers, 1e-100, 1e100)

    def level(self, rate: Floats) -> Floats:
        of = self.of
        seen = of.seen_failures * np.log(rate * self.shapes) + (self.shapes - 1) * of.log_age_sum
        found = np.log(-np.expm1(-rate[:, None] * self.widths)) @ of.found_count
        return seen + found - rate * self.exposure

    def best_rate(self) -> Floats:
        """The root of the slope, by Newton's method. The start puts each found failure in mid-interval."""
        count = self.of.found_count
        widths = np.minimum(self.widths, 1e3 * self.exposure[:, None])  # wider ones hardly bear on the root
        rate = self.of.failures / (self.exposure + widths @ count / 2)
        for _ in range(_MOST_STEPS if len(count) else 0):
            hazard, credit = self._credit(rate)
            bend = (credit * (hazard + credit - 1)) @ count + rate * self.exposure
            step = self._slope(rate, credit) / bend
            rate = rate * np.maximum(1 + step, 0.1)
            if np.max(np.abs(step)) < _TOLERANCE:
                break
        return rate

    def rate_bound(self, drop: float, side: int, peak: float | None) -> Floats:
        """The rate above (`side` +1) or below (−1) the best, at which ℓ is `drop` under `peak`."""
        if not self.of.failures:
            return max(side, 0) * drop / self.exposure
        best = self.best_rate()
        own_peak = self.level(best)
        room = np.maximum(drop if peak is None else own_peak - (peak - drop), 1e-6)
        rate = best * np.exp(side * np.sqrt(2 * room / self.of.failures))
        for _ in range(_MOST_STEPS):
            excess = self.level(rate) - (own_peak - room)
            steepness = np.abs(self._slope(rate, self._credit(rate)[1])) + 1e-100
            step = np.clip(excess / steepness, -2, 2)
            rate = rate * np.exp(side * step)
            if np.max(np.abs(step)) < 1e3 * _TOLERANCE:
                break
        return rate

    def _credit(self, rate: Floats) -> tuple[Floats, Floats]:
        """For each found failure x = λ·W, and its part in the slope: x / (eˣ − 1)."""
        hazard = np.clip(rate[:, None] * self.widths, 1e-300, 700)
        return hazard, hazard / np.expm1(hazard)

    def _slope(self, rate: Floats, credit: Floats) -> Floats:
        """Of ℓ against ln λ."""
        return self.of.seen_failures + credit @ self.of.found_count - rate * self.exposure
