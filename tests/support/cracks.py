"""Simulated cracks, and the assets that carry them."""

from dataclasses import replace

import numpy as np

from resurs.assess.cracks import find_sisters
from resurs.clock import to_us
from resurs.records import History, Quantity, Series
from resurs.results.assessment import Alert
from tests.support.batches import at, make_batch, run

# The crack paper's example: l_C is 2.739 mm, and a crack of 1 mm lasts 30,911 cycles.
W7 = {
    "id": "W-7",
    "material": "St3",
    "pressure": "20 MPa",
    "radius": "60 mm",
    "wall": "10 mm",
    "paris_c": "1e-8 mm",
    "paris_n": 4,
    "cycles_per_year": 2000,
}
# An inside crack 2 mm deep and 8 mm long fails at 52.14 MPa, and breaks through after 156,337 cycles.
PIPE = {
    "id": "P",
    "outer_diameter": "130 mm",
    "wall": "10 mm",
    "pressure": "20 MPa",
    "yield_strength": "245 MPa",
    "tensile_strength": "412 MPa",
    "toughness": "100 MPa*m^0.5",
    "cycles_per_year": 10_000,
}
GANTRY = {"id": "G", "critical_length": "20 mm"}

# When a dormant crack is read, in years, and after which readings it is assessed.
SCHEDULES = {
    "Yearly for 10 years": (np.arange(11.0), range(11)),
    "Twice, a month apart": (np.array([0, 1 / 12]), range(2)),
    "Daily for a year": (np.arange(366) / 365.25, range(366)),
}
_CRACK_ALERTS = Alert.CRACK_CRITICAL, Alert.CRACK_NEAR_CRITICAL, Alert.RESIDUAL_LIFE_LOW


def paris_length(share, first_mm=5.0, last_mm=20.0, n=4.0):
    """The length of a crack in a flat part when this share of its life has passed, in closed form."""
    power = 1 - n / 2
    if power == 0:
        return first_mm * (last_mm / first_mm) ** np.asarray(share)
    return (first_mm**power + np.asarray(share) * (last_mm**power - first_mm**power)) ** (1 / power)


def rough_path(rng, first_mm, last_mm, n, roughness=0.04):
    """Shares of the nominal life, and lengths, of a Paris crack in uneven metal."""
    lengths = np.geomspace(first_mm, last_mm, 61)
    steps = np.diff(lengths) / np.sqrt(lengths[1:] * lengths[:-1]) ** (n / 2)
    luck = rng.normal(0, roughness / np.sqrt(np.log(lengths[1] / lengths[0])), len(steps))
    return np.append(0, np.cumsum(steps / steps.sum() * np.exp(luck - luck.var() / 2))), lengths


def crack(asset, years, lengths, point="weld"):
    return [(asset, "crack_length", point, *row) for row in zip(years, lengths, strict=True)]


def depths(asset, years, depths_mm, point="weld"):
    return [(asset, "crack_depth", point, *row) for row in zip(years, depths_mm, strict=True)]


def counter(asset, years, counts, point=""):
    return [(asset, "cycles", point, *row) for row in zip(years, counts, strict=True)]


def sisters_of(assets, readings, as_of, events=()):
    return find_sisters(make_batch(assets, readings, as_of, events=events))


def alert_history(asset, years, lengths, looks):
    """Whether each alert stood, by look and crack. `lengths` has a row for each of many like assets."""
    blank = make_batch([asset | {"id": f"{i:05}"} for i in range(len(lengths))], [], 0)
    series = [Series(one.id, Quantity.CRACK_LENGTH, "weld") for one in blank.assets]
    times = np.array([to_us(at(time)) for time in years])
    stood, results = [], ()
    for look in looks:
        time_us, mm = np.tile(times[: look + 1], len(series)), lengths[:, : look + 1].ravel()
        start = np.arange(len(series) + 1) * (look + 1)
        last, count = start[1:] - 1, np.ones_like(time_us)
        history = History(series, start, mm[last], time_us[last], time_us, mm, mm, mm, count, {})
        results = run(replace(blank, history=history, as_of=at(years[look])), after=results)
        assert not any(Alert.NOT_ASSESSED in result.alerts for result in results)
        stood.append([[alert in result.alerts for result in results] for alert in _CRACK_ALERTS])
    return dict(zip(_CRACK_ALERTS, np.swapaxes(stood, 0, 1), strict=True))
