import pickle

import numpy as np
import pytest

from resurs.assess.cracks import gather_sisters
from resurs.assess.cracks.sisters import MAX_PER_KIND
from resurs.assess.mechanism import Request
from resurs.methods.sister_curves import MAX_SISTERS
from resurs.records import Event, EventType
from resurs.register.assets import Asset
from resurs.settings import AssessSettings
from tests.support.batches import assess_one, at
from tests.support.cracks import GANTRY, W7, counter, crack, paris_length, sisters_of
from tests.support.sites import put

# With n = 6 these cracks quicken far more than their early readings show. OWN has 4 years left.
SHARES = np.linspace(0, 1, 41)
LENGTHS = paris_length(SHARES, n=6)
KIN = GANTRY | {"kind": "strut"}
OWN = crack("G", SHARES[:25] * 10 - 6, LENGTHS[:25])


def family(lives, kind="strut"):
    assets = [KIN | {"id": f"S{i}", "kind": kind} for i in range(len(lives))]
    return assets, [
        row for i, life in enumerate(lives) for row in crack(f"S{i}", (SHARES - 1) * life, LENGTHS)
    ]


def forecast(assets=(), readings=()):
    sisters = sisters_of([KIN, *assets], [*OWN, *readings], 0)
    return assess_one(KIN, OWN, 0, sisters=sisters).cracks[0]


@pytest.mark.parametrize("lives", [[9, 10, 11, 12], [30, 31, 33, 35], [2, 2.1, 2.2, 2.3], [1, 3, 20, 40]])
def test_sisters_sharpen_the_forecast_whatever_their_load(lives):
    alone, found = forecast().life_years, forecast(*family(lives))
    assert found.sisters == ["S0", "S1", "S2", "S3"]
    assert abs(found.life_years.median - 4) < min(abs(alone.median - 4) / 3, 0.6)
    assert 2.8 < found.life_years.low < 4


def test_other_kinds_shorter_cracks_and_the_crack_itself_teach_nothing():
    strangers, their_readings = family([10, 10], kind="pipe")
    young = crack("Y", SHARES[:20] * 10 - 6, LENGTHS[:20])
    found = forecast([*strangers, KIN | {"id": "Y"}], their_readings + young)
    assert found == assess_one(KIN, OWN, 0).cracks[0]
    ahead = sisters_of([KIN], crack("G", SHARES * 10 - 6, LENGTHS), 4)
    assert assess_one(KIN, OWN, 0, sisters=ahead).cracks[0].sisters == []


@pytest.mark.parametrize("pause", [2, 5, 10, 50])
def test_a_sister_that_slowed_down_does_not_make_it_calm(pause):
    years = SHARES * 10 + pause * (SHARES > 0.7)
    found = forecast([KIN | {"id": "S"}], crack("S", years - years[-1], LENGTHS))
    assert found.life_years.low < 1.0001 * forecast().life_years.low


def test_a_sisters_counted_pause_is_no_part_of_her_curve():
    years = SHARES * 10 + 5 * (SHARES > 0.7) - 15
    found = forecast([KIN | {"id": "S"}], crack("S", years, LENGTHS) + counter("S", years, SHARES * 4e4))
    assert found.life_years.median == pytest.approx(forecast(*family([10])).life_years.median)


def test_sisters_that_outran_the_constants_stand_in_for_them():
    pipe = W7 | {"kind": "line", "critical_length": "20 mm", "radius": "6000 mm", "wall": "1000 mm"}
    pipe |= {"paris_c": "1e-10 mm"}
    sister = pipe | {"id": "S", "pressure": "40 MPa"}  # twice the stress: sixteen times as fast
    sisters = sisters_of([sister], crack("S", (SHARES - 1) / 4, paris_length(SHARES)), 0)
    found = assess_one(pipe, crack("W-7", [0], [5]), 0, sisters=sisters).cracks[0]
    assert (found.sisters, found.life_years.median) == (["S"], pytest.approx(4, rel=0.02))


def test_a_slow_start_that_sisters_show_to_be_luck_is_not_extrapolated():
    # Each took from 4.5 to 7.5 years to reach this length, and then 4 more, whatever its start.
    def times(start_years):
        return np.interp(SHARES, [0, 0.6, 1], [-start_years, 0, 4])

    starts = np.linspace(4.5, 7.5, 12)
    assets = [KIN | {"id": f"S{i}"} for i in range(len(starts))]
    readings = [row for i, start in enumerate(starts) for row in crack(f"S{i}", times(start) - 4, LENGTHS)]
    slow = crack("G", times(7.5)[:25], LENGTHS[:25])
    found = assess_one(KIN, slow, 0, sisters=sisters_of(assets, readings, 0)).cracks[0]
    assert found.life_years.median == pytest.approx(4, rel=0.12)  # by its own speed it would have 5 years


def test_a_large_kind_is_capped():
    assets, readings = family(np.linspace(8, 12, 200))
    sisters = sisters_of(assets, readings, 0)
    assert len(sisters.assets) == MAX_PER_KIND
    assert len(pickled := pickle.dumps(sisters)) < 100_000
    assert len(assess_one(KIN, OWN, 0, sisters=pickle.loads(pickled)).cracks[0].sisters) == MAX_SISTERS


def test_each_stretch_between_repairs_is_a_sister(store):
    earlier = crack("G", SHARES * 10 - 28, LENGTHS) + crack("G", SHARES * 10 - 17, LENGTHS)
    put(store, earlier + OWN)
    events = [
        Event("G", EventType.REPLACED, at(-17.5)),
        Event("G", EventType.CRACK_REPAIRED, at(-6.5), point="Weld"),
    ]
    sisters = gather_sisters(
        Request(store, [Asset.model_validate(KIN)], {"G": events}, AssessSettings(), at(0))
    )
    found = assess_one(KIN, OWN, 0, sisters=sisters).cracks[0]
    assert found.sisters == ["G"]
    assert found.life_years.median == pytest.approx(forecast(*family([10, 10])).life_years.median)
