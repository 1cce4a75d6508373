"""The surface cracks of each kind that have grown, from which the others of that kind learn."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.cracks.shapes import Shapes
from resurs.assess.cracks.sister_cache import CurveCache
from resurs.assess.cracks.sisters import (
    Curve,
    Sisters,
    between_repairs,
    curves_in,
    nominal_wall,
    sisters_batch,
)
from resurs.assess.mechanism import Request
from resurs.assess.surface_cracks.lengths import ASSUMED_DEPTHS, SurfaceLengths
from resurs.assess.surface_cracks.table import SurfaceCracks
from resurs.methods.growth_geometry import TabulatedGeometry
from resurs.quantities import Quantity


@dataclass(frozen=True)
class SurfaceSisters(Sisters):
    """Curves of depth."""

    geometry_type = TabulatedGeometry


class _SisterCracks(SurfaceCracks):
    @cached_property
    def lengths(self) -> SurfaceLengths:
        """A length that was not read is assumed at the first depth.

        Assumed at the last, it would lay the sister's speed to her shape, and lengthen the others' lives.
        """
        found = SurfaceLengths.of(self, self.length_series)
        first_mm = self.rows.min(np.where(self.row_mm > 0, self.row_mm, np.nan))
        depth_mm = np.where(found.assumed, first_mm, found.depth_mm)
        length_mm = np.where(found.assumed, ASSUMED_DEPTHS * first_mm, found.length_mm)
        return replace(
            found,
            depth_mm=depth_mm,
            length_mm=length_mm,
            first_length_mm=np.fmin(found.first_length_mm, length_mm),
        )


def gather_surface_sisters(request: Request) -> SurfaceSisters:
    return SurfaceSisters.of(_CACHE.curves(request))


def find_surface_sisters(whole: Batch) -> SurfaceSisters:
    """The sisters in a batch whose history runs through repairs and replacements."""
    return SurfaceSisters.of(_curves(whole))


def _read_curves(request: Request) -> list[Curve]:
    """Most assets have no depths, and their other readings are not fetched."""
    names = [asset.id for asset in request.assets]
    depths = request.store.history(names, request.as_of, [], quantities=[Quantity.CRACK_DEPTH])
    cracked = {series.asset for series in depths.series}
    assets = [asset for asset in request.assets if asset.id in cracked]
    return _curves(sisters_batch(request._replace(assets=assets))) if assets else []


def _curves(whole: Batch) -> list[Curve]:
    batch, running = between_repairs(whole)
    shapes = Shapes.of(batch)
    if not len(shapes.surface):
        return []
    depths = batch.history.select(shapes.surface), batch.owner[shapes.surface]
    table = _SisterCracks(batch, *depths, nominal_wall(batch, *depths), shapes.surface_length)
    return curves_in(table, running[shapes.surface])


_CACHE = CurveCache(_read_curves)
