"""Assessments from plain readings, with no store.

A reading is `(asset, quantity, point, time, value)`, in mm and HB. A time is a datetime, an ISO text (a bare
date is its midnight, UTC), or a number of years since `ORIGIN`. An asset is an `Asset` or its register entry.
"""

from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import groupby
from statistics import median

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.fleet import gather_fleets
from resurs.assess.pipeline import Evidence, assess_batch
from resurs.clock import DAY_US, YEAR_DAYS, to_us
from resurs.records import History, Quantity, Series
from resurs.register.assets import Asset
from resurs.register.service_record import as_installed
from resurs.settings import AssessSettings

ORIGIN = datetime(2020, 1, 1, tzinfo=UTC)


def at(time):
    if isinstance(time, str):
        time = datetime.fromisoformat(time)
    if isinstance(time, datetime):
        return time if time.tzinfo else time.replace(tzinfo=UTC)
    return ORIGIN + timedelta(days=float(time) * YEAR_DAYS)


def survey(asset, quantity, time, values, *, named=True):
    """Readings of one time, at the points "1", "2"... or at none. `values` may also map points to values."""
    by_point = values.items() if isinstance(values, dict) else enumerate(values, 1)
    return [(asset, quantity, str(point) if named else "", time, value) for point, value in by_point]


def make_history(readings, as_of=None):
    """The daily summaries that the store would give."""
    by_series = defaultdict(list)
    for asset, quantity, point, time, value in readings:
        if as_of is None or at(time) <= at(as_of):
            by_series[Series(asset, Quantity(quantity), point or "")].append((to_us(at(time)), float(value)))
    series = sorted(by_series)
    start, latest, latest_time, days, samples = [0], [], [], [], {}
    for one in series:
        raw = sorted(by_series[one], key=lambda reading: reading[0])
        for _, day in groupby(raw, key=lambda reading: reading[0] // DAY_US):
            times, values = zip(*day, strict=True)
            if not one.point and len(values) > 1:
                samples[len(days)] = np.sort(values)
            days.append((sum(times) // len(times), median(values), min(values), max(values), len(values)))
        start.append(len(days))
        times, values = zip(*raw[-3:], strict=True)
        frequent = len(times) == 3 and times[-1] - times[0] < DAY_US
        latest.append(median(values) if frequent else values[-1])
        latest_time.append(times[-1])
    time_us, middle, low, high, count = zip(*days, strict=True) if days else [()] * 5
    return History(
        series=series,
        start=np.array(start, dtype=np.int64),
        latest=np.array(latest, dtype=np.float64),
        latest_time_us=np.array(latest_time, dtype=np.int64),
        time_us=np.array(time_us, dtype=np.int64),
        median=np.array(middle, dtype=np.float64),
        low=np.array(low, dtype=np.float64),
        high=np.array(high, dtype=np.float64),
        count=np.array(count, dtype=np.int64),
        samples=samples,
    )


def make_batch(assets, readings, as_of, *, events=(), **settings):
    """`settings` are keys of [assess]. Readings after `as_of` are left out; baselines are not applied."""
    by_asset = defaultdict(list)
    for event in sorted(events, key=lambda event: event.time):
        if event.time <= at(as_of):
            by_asset[event.asset].append(event)
    assets = [asset if isinstance(asset, Asset) else Asset.model_validate(asset) for asset in assets]
    assets = sorted((as_installed(asset, by_asset.get(asset.id, [])) for asset in assets), key=lambda a: a.id)
    history = make_history(readings, as_of)
    return Batch(assets, history, dict(by_asset), AssessSettings.model_validate(settings), at(as_of))


def run(batch, *, sisters=None, fleets=None, after=()):
    """The assessments of a batch, in its order. By default the batch is its own fleet, and has no sisters.

    `after` are the assessments before these, whose alerts stand.
    """
    batch = replace(batch, standing={result.asset: result.standing for result in after})
    if fleets is None:
        fleets = gather_fleets(batch.assets, batch.events, batch.settings, batch.as_of)
    return assess_batch(batch, Evidence([sisters, fleets]))


def assess(assets, readings, as_of, *, events=(), sisters=None, fleets=None, after=(), **settings):
    """The assessment of each asset, by id."""
    batch = make_batch(assets, readings, as_of, events=events, **settings)
    return {result.asset: result for result in run(batch, sisters=sisters, fleets=fleets, after=after)}


def assess_one(asset, readings, as_of, **options):
    [result] = assess([asset], readings, as_of, **options).values()
    return result
