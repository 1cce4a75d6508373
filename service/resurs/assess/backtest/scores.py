"""Scores a replay: each method's error, how often its low bound held, and how early the alerts came."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from statistics import mean, median
from typing import NamedTuple

from resurs.assess.assessor import watched
from resurs.assess.backtest.hindsight import YEAR, Forecast, limit_reached, to_last_reading, to_limit
from resurs.assess.backtest.replay import PastForecast, Replay, Subject, Watch, replay
from resurs.clock import now
from resurs.register.assets import Asset
from resurs.results.assessment import Alert
from resurs.results.backtest import AlertScore, Backtest, MethodScore
from resurs.site import Site
from resurs.store import Store

LIMIT, LAST_READING = "limit", "last reading"

_DAY = timedelta(days=1)
_WARNINGS = {
    Subject.CRACK: (Alert.RESIDUAL_LIFE_LOW, Alert.CRACK_NEAR_CRITICAL),
    Subject.WALL: (Alert.RESIDUAL_LIFE_LOW,),
    Subject.STRENGTH: (Alert.RESIDUAL_LIFE_LOW,),
}


class _Trial(NamedTuple):
    watch: Watch
    forecast: Forecast
    true_years: float


def backtest(site: Site, store: Store, names: Sequence[str], max_dates: int) -> Backtest:
    """Of the named assets, or all. Their sisters are replayed too, but not scored."""
    assets = watched(site.register, store, names)
    past = replay(site, store, assets, now(), max_dates)
    reached = {watch: limit_reached(seen) for watch, seen in past.sightings.items()}
    trials = defaultdict(list)
    for watch, seen in past.sightings.items():
        scored_on = LIMIT if reached[watch] else LAST_READING
        for trial in _trials(watch, seen, reached[watch], past.assets[watch.asset]):
            trials[watch.subject, scored_on, trial.forecast.method].append(trial)
    return Backtest(
        assets=len(assets),
        dates=len(past.dates),
        first=min(past.dates, default=None),
        last=max(past.dates, default=None),
        methods=[
            _score(*key, trials[key])
            for key in sorted(trials, key=lambda k: (k[0], k[1] != LIMIT, k[2].lower()))
        ],
        alerts=list(_alert_scores(past, reached)),
    )


def _trials(
    watch: Watch, seen: Sequence[PastForecast], reached: datetime | None, asset: Asset
) -> Iterator[_Trial]:
    end = reached or seen[-1].measured_at
    for sighting in seen:
        if end - sighting.as_of >= _DAY:
            forecasts = to_limit(sighting) if reached else to_last_reading(sighting, seen[-1], asset)
            yield from (_Trial(watch, forecast, (end - sighting.as_of) / YEAR) for forecast in forecasts)


def _score(subject: Subject, scored_on: str, method: str, trials: Sequence[_Trial]) -> MethodScore:
    ratios = [one.years / true for _, one, true in trials if one.years is not None]
    held = [float(one.low_years <= true) for _, one, true in trials if one.low_years is not None]
    return MethodScore(
        subject=subject,
        method=method,
        scored_on=scored_on,
        items=len({trial.watch for trial in trials}),
        forecasts=len(ratios),
        unanswered=len(trials) - len(ratios),
        median_error=median(abs(ratio - 1) for ratio in ratios) if ratios else None,
        median_ratio=median(ratios) if ratios else None,
        low_bound_held=mean(held) if held else None,
    )


def _alert_scores(past: Replay, reached: dict[Watch, datetime | None]) -> Iterator[AlertScore]:
    """What was past its limit when first read could not have been foreseen, and is left out."""
    for subject, alerts in _WARNINGS.items():
        ends = [
            (watch, time)
            for watch, time in reached.items()
            if watch.subject is subject and time and time > past.sightings[watch][0].measured_at
        ]
        for alert in alerts if ends else ():
            leads = [days for watch, time in ends if (days := _lead_days(past, watch, alert, time))]
            yield AlertScore(
                subject=subject,
                alert=alert,
                limits_reached=len(ends),
                warned=len(leads),
                median_lead_days=median(leads) if leads else None,
                least_lead_days=min(leads, default=None),
            )


def _lead_days(past: Replay, watch: Watch, alert: Alert, reached: datetime) -> float:
    """For how long the alert had stood on the asset without a break, since the watch began."""
    began, since = past.sightings[watch][0].as_of, reached
    for i in reversed(range(bisect_left(past.dates, began), bisect_left(past.dates, reached))):
        if alert not in past.alerts[watch.asset][i]:
            break
        since = past.dates[i]
    return (reached - since) / _DAY
