"""Sisters that were gathered before must be those that a fresh look at the store would give."""

from unittest.mock import patch

import numpy as np
import pytest

from resurs.assess.cracks import find_sisters, gather_sisters
from resurs.assess.cracks.sisters import sisters_batch
from resurs.assess.mechanism import Request
from resurs.assess.surface_cracks.sisters import find_surface_sisters, gather_surface_sisters
from resurs.records import Event, EventType
from resurs.register.assets import Asset
from resurs.settings import AssessSettings
from tests.support.batches import at
from tests.support.cracks import PIPE, counter, crack, depths
from tests.support.sites import put

SHAPES = {
    "through": (crack, gather_sisters, find_sisters),
    "surface": (depths, gather_surface_sisters, find_surface_sisters),
}


def lines(**keys_of_b):
    return [
        Asset.model_validate(PIPE | {"id": name, "kind": "line"} | (keys_of_b if name == "B" else {}))
        for name in "ABC"
    ]


def figures(sisters):
    arrays = sisters.tracks.exposure, sisters.tracks.length_mm, sisters.stress_range_mpa
    return np.concatenate([array.ravel() for array in arrays])


@pytest.mark.parametrize("shape", SHAPES)
def test_only_what_changed_is_read_again_and_the_sisters_are_the_same(store, shape):
    read, gather, find = SHAPES[shape]
    put(store, [row for name in "ABC" for row in read(name, range(-9, -3), np.linspace(2, 7, 6))])
    request = Request(store, lines(), {}, AssessSettings(), at(0))

    def assets_read():
        with patch.object(store, "history", wraps=store.history) as history:
            gathered = gather(request)
        fresh = find(sisters_batch(request))
        assert (gathered.assets, gathered.growing) == (fresh.assets, fresh.growing)
        assert gathered.assets
        assert figures(gathered) == pytest.approx(figures(fresh))
        return "".join(sorted({name for call in history.call_args_list for name in call.args[0]}))

    assert assets_read() == "ABC"
    request = request._replace(as_of=at(1))
    assert assets_read() == ""

    later = put(store, read("C", [-2], [7.8]), "later.csv")
    assert assets_read() == "C"
    request = request._replace(as_of=at(-2.5))
    assert assets_read() == "C"
    request = request._replace(as_of=at(0))
    assert assets_read() == ""
    store.corrections.retract_import(later.source.id, "another line")
    assert assets_read() == "C"

    put(store, counter("A", [-9, -6, -3], [0, 1000, 9000]), "counts.csv")
    assert assets_read() == "A"
    request = request._replace(assets=lines(pressure="15 MPa"))
    assert assets_read() == "B"
    request = request._replace(events={"A": [Event("A", EventType.CRACK_REPAIRED, at(-1))]})
    assert assets_read() == "A"
