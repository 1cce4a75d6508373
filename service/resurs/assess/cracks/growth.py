"""What each crack's forecast rests on: its own growth and its sisters', or what stands in for that."""

from dataclasses import dataclass, replace
from enum import IntEnum, auto

import numpy as np

from resurs.assess.cracks.cycles import Cycles, loaded_tracks
from resurs.assess.cracks.sisters import Sisters
from resurs.assess.cracks.table import CrackTable
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.growth import (
    POINTS,
    QUANTILES,
    fit_growth,
    line_exposure,
    paris_exposure,
    with_sizing_error,
)
from resurs.methods.rates import SHORT_SPAN_YEARS
from resurs.methods.segments import Segments
from resurs.methods.sister_curves import learn_from_sisters, match_sisters, sister_rates
from resurs.methods.slow_growth import RateBounds, bound_rate
from resurs.methods.tracks import PLAIN_ERRORS, UNSEEN_ERRORS, Tracks

_AT_REST = 1e-30  # the rate of a crack of whose growth nothing is known
_UNDETECTED_PLAIN_ERRORS = 10.0  # for a crack that was never detected, in place of PLAIN_ERRORS
_SMOOTHED_ERRORS = 2.0  # smoothing takes no more than this many gauge errors off the last reading


class Basis(IntEnum):
    UNKNOWN = auto()
    GROWTH = auto()
    RECENT_GROWTH = auto()
    MATERIAL = auto()
    SISTERS = auto()
    FIRST_FOUND = auto()
    OTHER_SIZE = auto()
    NO_GROWTH = auto()
    MATERIAL_RULED_OUT = auto()


@dataclass(frozen=True)
class CrackGrowth:
    """By crack: the exposure from its last reading until it reaches each of a row of lengths."""

    length_mm: Floats
    exposure: Floats  # by crack, quantile and length
    basis: Ints
    sisters: list[list[str]]
    rate_counts: Bools  # its growth is resolved or great, or it has been watched for six months
    shrank: Bools  # its readings fell by more than noise
    since_years: Floats  # the first reading that the forecast rests on
    gauge_sd_mm: Floats  # as stated or learned
    soonest_years: (
        Floats  # where its basis is unknown: the low life by the growth that its readings could hide
    )

    @property
    def resolved(self) -> Bools:
        return (self.basis == Basis.GROWTH.value) | (self.basis == Basis.RECENT_GROWTH.value)

    @property
    def by_law(self) -> Bools:
        """Its rate was worked out for the present load, and not measured under its own."""
        return (self.basis == Basis.MATERIAL.value) | (self.basis == Basis.SISTERS.value)


def forecast_growth(table: CrackTable, cycles: Cycles, sisters: Sisters) -> CrackGrowth:
    inspected = loaded_tracks(table, cycles)
    read = inspected.detected()
    whole = read.without_blunders(table.stated_sd_mm, table.gauge)
    tracks = whole.since_speeding_up()
    quickened = (tracks.years[:, 0] > whole.years[:, 0]) & (tracks.rate.slope > 0)
    grew, count = tracks.grew | quickened, len(table.owner)
    fall_mm = (np.maximum.accumulate(read.length_mm, axis=1) - read.length_mm).max(axis=1)
    growth = CrackGrowth(
        length_mm=np.empty((count, POINTS)),
        exposure=np.empty((count, len(QUANTILES), POINTS)),
        basis=np.full(count, Basis.UNKNOWN),
        sisters=[[] for _ in range(count)],
        rate_counts=grew | tracks.leapt | (whole.rate.span_years >= SHORT_SPAN_YEARS),
        shrank=fall_mm > table.fall_errors * table.gauge_sd_mm,
        since_years=tracks.years[:, 0],
        gauge_sd_mm=tracks.sd_mm,
        soonest_years=np.full(count, np.inf),
    )
    kinds = [table.batch.assets[i].kind for i in table.owner.tolist()]
    forecaster = _Forecaster(
        table, cycles, tracks, sisters, sisters.candidates(kinds, table.history.series), growth
    )
    if not grew.all():
        forecaster.stand_in(np.flatnonzero(~grew), _appearance_rate(table, cycles, inspected))
    # Where nothing stands in, growth that is large and probable is a better guide than none.
    if len(fitted := np.flatnonzero(grew | (tracks.leapt & (growth.basis == Basis.UNKNOWN)))):
        growth.basis[fitted] = np.where(quickened[fitted], Basis.RECENT_GROWTH, Basis.GROWTH)
        forecaster.fit(fitted)
    if (sizing_sd_mm := table.sizing_sd_mm(tracks.sd_mm)) is not None:
        growth.exposure[:] = with_sizing_error(growth.exposure, growth.length_mm, sizing_sd_mm)
    return growth


def by_constants(table: CrackTable, growth: CrackGrowth) -> CrackGrowth:
    """The cycles to the same lengths by the Paris constants alone, whatever the readings show."""
    intensity = table.geometry.intensity(growth.length_mm[:, :1])[:, 0] * table.stress_range_mpa
    rates = bound_rate(
        0 * intensity, np.nan * intensity, table.paris_c_mm * intensity**table.paris_n
    ).quantiles
    shape = paris_exposure(growth.length_mm, table.geometry, table.paris_n)
    return replace(growth, exposure=shape[:, None, :] / np.fmax(rates, _AT_REST)[..., None])


@dataclass(frozen=True)
class _Forecaster:
    """Fills in `growth`, for some cracks at a time."""

    table: CrackTable
    cycles: Cycles
    tracks: Tracks
    sisters: Sisters
    candidates: Ints
    growth: CrackGrowth

    def fit(self, chosen: Ints) -> None:
        tracks, geometry = self.tracks.select(chosen), self.table.geometry.select(chosen)
        fitted = fit_growth(tracks, geometry, self.table.column("paris_n")[chosen], _at_least(tracks))
        if self.sisters.assets:
            theirs = self.sisters.tracks, self.sisters.geometry
            pairs = match_sisters(tracks, fitted, theirs[0], self.candidates[chosen])
            fitted, used = learn_from_sisters(tracks, fitted, geometry, *theirs, pairs)
            self._name(chosen[pairs.by_crack.owner[used]], pairs.sister[used])
        self.growth.length_mm[chosen], self.growth.exposure[chosen] = fitted.length_mm, fitted.quantiles()

    def stand_in(self, chosen: Ints, appearance_rate: Floats) -> None:
        """The fastest of the rates that could stand in for a crack's own, as far as its readings allow.

        The slope of the readings is the crack's speed at their middle, and it has quickened since. So the
        rates are weighed against the slope there, and the law runs on from there.
        """
        table, tracks, geometry = self.table, self.tracks.select(chosen), self.table.geometry.select(chosen)
        middle_mm, since_middle = _middle(tracks)
        start_mm = np.maximum(middle_mm + np.fmax(tracks.rate.slope, 0) * since_middle, _at_least(tracks))
        intensity = geometry.intensity(middle_mm[:, None])[:, 0] * table.stress_range_mpa[chosen]
        of_material = table.paris_c_mm[chosen] * intensity ** table.paris_n[chosen]
        of_sisters, crack, sister = self._sisters_rate(chosen, middle_mm, intensity)
        cycles_per_unit, per_year = self.cycles.cycles_per_unit[chosen], self.cycles.per_year[chosen]
        offers = {
            Basis.MATERIAL: of_material * cycles_per_unit,
            Basis.SISTERS: of_sisters * cycles_per_unit,
            Basis.FIRST_FOUND: appearance_rate[chosen],
            Basis.OTHER_SIZE: table.implied_mm_per_year[chosen] / per_year,
        }
        rates = np.array(list(offers.values()))
        fastest = np.array(list(offers))[np.nan_to_num(rates).argmax(axis=0)]

        long_enough = tracks.rate.span_years >= SHORT_SPAN_YEARS
        # Flat readings on an idle line prove nothing.
        exposed = tracks.exposure[:, -1] - tracks.exposure[:, 0] >= SHORT_SPAN_YEARS * per_year / 2
        watched = long_enough & exposed & (self.cycles.cycles_per_year[chosen] != 0)
        bounds = bound_rate(tracks.rate.slope, tracks.rate.standard_error, np.fmax.reduce(rates), long_enough)
        basis = np.select(
            [bounds.stands_in, bounds.ruled_out, watched],
            [fastest, Basis.MATERIAL_RULED_OUT, Basis.NO_GROWTH],
            Basis.UNKNOWN,
        )
        lengths = geometry.lengths_from(start_mm)
        exposure = self._at_rates(chosen, np.column_stack((middle_mm, lengths)), bounds)
        # It has come as far as it was read. If growth is expected, the law may have taken it further since.
        passed = np.maximum(exposure[..., 1:2], (since_middle * bounds.stands_in)[:, None, None])
        exposure = np.maximum(exposure[..., 1:] - passed, 0)
        unknown = basis == Basis.UNKNOWN
        self.growth.soonest_years[chosen[unknown]] = (exposure[:, 0, -1] / per_year)[unknown]
        exposure[unknown] = (lengths - lengths[:, :1])[unknown, None] / _AT_REST
        line = line_exposure(lengths, np.where(watched | tracks.leapt, tracks.rate.slope, 0))
        exposure[:, 0] = np.minimum(exposure[:, 0], line)
        self.growth.length_mm[chosen], self.growth.basis[chosen] = lengths, basis
        self.growth.exposure[chosen] = exposure
        by_sisters = (basis == Basis.SISTERS)[crack]
        self._name(chosen[crack[by_sisters]], sister[by_sisters])

    def _at_rates(self, chosen: Ints, lengths: Floats, bounds: RateBounds) -> Floats:
        """The exposure by crack, quantile and length, for cracks that start at the rates of `bounds`."""
        geometry, paris_n = self.table.geometry.select(chosen), self.table.paris_n[chosen]
        # The bound on a crack that the gauge barely sees says nothing of its law: it holds until it is plain.
        errors = np.where(self.table.last_mm[chosen] > 0, PLAIN_ERRORS, _UNDETECTED_PLAIN_ERRORS)
        plain_mm = np.where(bounds.stands_in, 0, errors * self.tracks.sd_mm[chosen])[:, None]
        shape = paris_exposure(np.maximum(lengths, plain_mm), geometry, paris_n)
        shape += np.minimum(lengths, plain_mm) - np.minimum(lengths[:, :1], plain_mm)
        return shape[:, None, :] / np.fmax(bounds.quantiles, _AT_REST)[..., None]

    def _sisters_rate(self, chosen: Ints, length_mm: Floats, intensity: Floats) -> tuple[Floats, Ints, Ints]:
        """The mm a cycle of sisters at this length, brought to this crack's ΔK; and the pairs behind it."""
        sisters, candidates = self.sisters, self.candidates[chosen]
        if not sisters.assets:
            return np.full(len(chosen), np.nan), chosen[:0], chosen[:0]
        comparable = np.append(sisters.stress_range_mpa * sisters.cycles_per_unit > 0, False)[candidates]
        crack, sister, at_mm, rate = sister_rates(
            length_mm, sisters.tracks, np.where(comparable, candidates, -1)
        )
        theirs = sisters.geometry.select(sister).intensity(at_mm[:, None])[:, 0]
        theirs *= sisters.stress_range_mpa[sister]
        rate *= (intensity[crack] / theirs) ** self.table.paris_n[chosen][crack]
        rate /= sisters.cycles_per_unit[sister]
        return Segments.of_owners(crack, len(chosen)).mean(rate), crack, sister

    def _name(self, cracks: Ints, curves: Ints) -> None:
        for crack, curve in zip(cracks.tolist(), curves.tolist(), strict=True):
            self.growth.sisters[crack].append(self.sisters.assets[curve])


def _appearance_rate(table: CrackTable, cycles: Cycles, inspected: Tracks) -> Floats:
    """The mean rate from the size that could have been missed to the first that was found; else NaN.

    A miss shortly before may have been luck, so the crack is given at least six months of use.
    """
    found_mm, exposure = inspected.first_found()
    growth_mm = found_mm - UNSEEN_ERRORS * table.gauge_sd_mm
    rate = growth_mm / np.maximum(exposure, SHORT_SPAN_YEARS * cycles.per_year)
    return np.where(rate > 0, rate, np.nan)


def _at_least(tracks: Tracks) -> Floats:
    return tracks.length_mm[:, -1] - _SMOOTHED_ERRORS * tracks.sd_mm


def _middle(tracks: Tracks) -> tuple[Floats, Floats]:
    """The mean of the readings, and the exposure from their middle to the last one."""
    share = tracks.weight / tracks.weight.sum(axis=1, keepdims=True)
    since_middle = tracks.exposure[:, -1] - (share * tracks.exposure).sum(axis=1)
    return (share * tracks.length_mm).sum(axis=1), since_middle
