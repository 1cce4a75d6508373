"""The length at the surface of each crack that has a depth."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from resurs.assess.columns import flagged
from resurs.assess.cracks.notes import crack_name, of_falls
from resurs.assess.cracks.readings import CrackReadings
from resurs.methods.arrays import Bools, Floats, Ints
from resurs.methods.curves import interpolate_between
from resurs.methods.rates import SHORT_SPAN_YEARS
from resurs.methods.surface_cracks import CrackedPipe
from resurs.methods.surface_growth import grow_surface_crack
from resurs.methods.tracks import make_tracks

ASSUMED_DEPTHS = 16  # a length that was not read is taken as this many times the depth

_OLD_LENGTH = "The length of {} was read long before any depth, and may have grown since. Read it again."
_SHAPE_DOUBT = 0.05  # e-folds of depth: a change of shape over fewer is mostly the gauges' error


@dataclass(frozen=True)
class SurfaceLengths:
    """By crack: its last length, and the depth that it had then."""

    length_mm: Floats
    depth_mm: Floats
    assumed: Bools
    years: Floats  # when it was read; NaN if it was not
    mm_per_year: Floats  # NaN unless its growth is resolved
    first_length_mm: Floats
    first_depth_mm: Floats
    notes: list[tuple[int, str]]  # with their cracks' indices

    @classmethod
    def of(cls, depths: CrackReadings, series: Ints) -> Self:
        """`series` has each crack's lengths, as an index into the batch's series, or −1."""
        batch, read = depths.batch, series >= 0
        length_mm = ASSUMED_DEPTHS * depths.last_mm
        first_mm, first_years, years, mm_per_year = np.full((4, len(series)), np.nan)
        notes = []
        if read.any():
            lengths = CrackReadings(batch, batch.history.select(series[read]), depths.owner[read])
            tracks = make_tracks(lengths.row_years, lengths.row_mm, lengths.stated_sd_mm, lengths.rows)
            tracks = tracks.detected().screened()
            recent = tracks.since_speeding_up()
            length_mm[read] = np.maximum(tracks.length_mm[:, -1], lengths.last_mm)
            first_mm[read], first_years[read] = tracks.length_mm[:, 0], tracks.years[:, 0]
            years[read] = lengths.last_years
            mm_per_year[read] = np.where(recent.grew, recent.rate.slope, np.nan)
            notes += [(int(np.flatnonzero(read)[i]), text) for i, text in of_falls(lengths)]
        first_seen = depths.rows.min(np.where(depths.row_mm > 0, depths.row_years, np.nan))
        for i in flagged(first_seen - years > SHORT_SPAN_YEARS):
            notes.append((i, _OLD_LENGTH.format(crack_name(depths.read.series[i].point))))
        depth_mm = _depth_at(depths, np.fmin(years, depths.last_years))
        first_depth_mm = np.minimum(_depth_at(depths, first_years), depth_mm)
        return cls(
            length_mm,
            depth_mm,
            ~read,
            years,
            mm_per_year,
            np.fmin(first_mm, length_mm),
            first_depth_mm,
            notes,
        )

    def length_before(self, depth_mm: Floats, pipe: CrackedPipe, paris_n: Floats) -> Floats:
        """At rising depths by step and crack, the last of which has the last length.

        Cracks of any shape grow toward the same one, so the law cannot be run back. It is run forward from
        the first length, and bent to meet the last. Before the first, the crack keeps its shape.
        """
        first_mm, last_mm = np.minimum(self.first_depth_mm, depth_mm[-1]), depth_mm[-1]
        path = grow_surface_crack(first_mm, self.first_length_mm, last_mm, 1.0, pipe, 1.0, paris_n)
        by_law_mm = path.length_at(depth_mm) * np.minimum(depth_mm / first_mm, 1)
        back = np.log(last_mm / np.maximum(depth_mm, first_mm)) / (np.log(last_mm / first_mm) + _SHAPE_DOUBT)
        return np.maximum(by_law_mm * (self.length_mm / by_law_mm[-1]) ** (1 - back), depth_mm)


def _depth_at(depths: CrackReadings, years: Floats) -> Floats:
    seen = depths.row_mm > 0
    rows = depths.rows.where(seen)
    then_mm = interpolate_between(
        years, depths.row_years[seen], depths.row_mm[seen], rows.first_row, rows.last_row
    )
    return np.where(years < depths.last_years, np.minimum(then_mm, depths.last_mm), depths.last_mm)
