"""A sensor that sees far fewer cycles than the register states."""

import numpy as np
import pytest

from resurs.assess.assessor import assess_site
from resurs.results.alerts import Alert
from tests.support.batches import at
from tests.support.cracks import W7, crack
from tests.support.web import Web

DAYS = np.arange(0, 3 * 365, 5)
SWING = 20.0 * (np.arange(len(DAYS)) // 3 % 2)
STREAMS = {
    "none": [],
    "stuck": np.full(len(DAYS), 20.0),
    "wrong-unit": SWING / 1000,
    "stuck-later": np.where(DAYS < 30, SWING, 20),
    "seldom": SWING,
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Each crack lasts 30,911 cycles, and the stated use has made 30,000 since it was read."""
    register, readings = "", []
    for name, values in STREAMS.items():
        entry = W7 | {"id": name, "cycles_per_year": 10_000}
        register += "[[asset]]\n" + "".join(f"{key} = {value!r}\n" for key, value in entry.items())
        readings += crack(name, [0], [1.0])
        readings += [(name, "pressure", "PT", DAYS[i] / 365.25, value) for i, value in enumerate(values)]
    with Web(tmp_path_factory.mktemp("site"), register, readings) as web:
        return {result.asset: result for result in assess_site(web.site, web.store, at(3))}


@pytest.mark.parametrize("name", ["stuck", "wrong-unit", "stuck-later"])
def test_a_still_sensor_earns_a_crack_no_life(results, name):
    assert "has counted no cycle since" in results[name].reasons[Alert.READING_SUSPECT]
    assert results[name].limit_probability == pytest.approx(results["none"].limit_probability, abs=0.05)


def test_a_count_far_under_the_stated_use_is_named(results):
    assert Alert.READING_SUSPECT not in results["seldom"].alerts
    assert any("where cycles_per_year gives" in note for note in results["seldom"].notes)
