"""When each asset was last heard from, and ReadingsStale."""

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import datetimes, flagged
from resurs.assess.finding import Condition, Finding
from resurs.assess.mechanism import Found, Mechanism
from resurs.clock import SECOND_US, YEAR_US, to_us
from resurs.methods.arrays import Bools, Floats
from resurs.methods.segments import Segments
from resurs.records import Series
from resurs.results import wording
from resurs.results.assessment import Alert

_HABIT = 3  # short intervals that mark a sensor; also the series, each read once, that mark a survey


def assess_silence(batch: Batch) -> Found:
    history, assets = batch.history, Segments.of_owners(batch.owner, len(batch.assets))
    silent_s = (to_us(batch.as_of) - history.latest_time_us) / SECOND_US
    newest, heard = assets.argmin(silent_s), assets.lengths > 0
    for i, time in zip(flagged(heard), datetimes(history.latest_time_us[newest[heard]]), strict=True):
        batch.results[i].last_reading = time

    allowed_s = batch.column("max_silence_s")
    if np.isnan(allowed_s).all():
        return
    retired = np.array([point.retired for point in batch.points(history, batch.owner)], dtype=bool)
    dead = (silent_s >= allowed_s[batch.owner]) & _is_sensor(batch, assets, allowed_s) & ~retired
    all_silent = assets.min(silent_s) >= allowed_s
    longest = assets.argmin(np.where(dead, -silent_s, np.nan))
    count = assets.sum(dead).astype(int)
    for i in flagged(all_silent | (count > 0) | (~heard & ~np.isnan(allowed_s))):
        if not heard[i]:
            finding = "No reading has come"
        elif all_silent[i]:
            finding = f"No reading has come for {wording.duration(silent_s[newest[i]])}"
        else:
            finding = _dead_sensors(history.series[longest[i]], silent_s[longest[i]], count[i] - 1)
        reason = f"{finding}; max_silence is {wording.duration(allowed_s[i])}."
        yield i, Finding("silence", conditions=[Condition(Alert.READINGS_STALE, reason)])


MECHANISM = Mechanism(assess=assess_silence)


def _is_sensor(batch: Batch, assets: Segments, allowed_s: Floats) -> Bools:
    """By series. A point that inspectors read now and then need not report like the sensor beside it."""
    history, series = batch.history, Segments(batch.history.start)
    short_us = np.fmax(allowed_s * SECOND_US, batch.settings.survey_window_years * YEAR_US)
    short = np.diff(history.time_us, prepend=0) <= short_us[batch.owner][series.owner]
    short[series.first_row] = False
    one_day = series.lengths == 1
    in_survey = one_day & (history.latest_time_us == history.time_us[series.last_row])
    in_survey &= assets.sum(in_survey)[batch.owner] >= _HABIT
    return ~in_survey & (series.sum(short) >= np.minimum(series.lengths - 1, _HABIT))


def _dead_sensors(series: Series, silent_s: float, others: int) -> str:
    sensor = f"The {series.quantity.replace('_', ' ')} sensor" + (
        f" at point {series.point}" if series.point else ""
    )
    also = f", and {wording.counted(others, 'other sensor')} stopped too" if others else ""
    return f"{sensor} has been silent for {wording.duration(silent_s)}{also}"
