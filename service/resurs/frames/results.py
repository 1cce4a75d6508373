"""Assessments as DataFrames."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, get_args, get_type_hints

import pandas as pd

from resurs.frames.conversion import to_frame
from resurs.results import flat
from resurs.results.assessment import Assessment
from resurs.results.strength import WallPoint
from resurs.store import Store
from resurs.store.audit import Action

_ALERT_COLUMNS = ("asset", "alert", "severity", "reason", "raised", "acknowledged_by", "note")


def assets_frame(results: Sequence[Assessment]) -> pd.DataFrame:
    return to_frame(flat.COLUMNS, map(flat.row, results))


def points_frame(results: Sequence[Assessment]) -> pd.DataFrame:
    """A column for each field of a point. A nested one gives several, such as forecast_years_low."""
    paths = _paths(WallPoint)
    rows = (
        [result.asset, *(_follow(point, path) for path in paths.values())]
        for result in results
        for point in result.detail.points
    )
    return to_frame(("asset", *paths), rows)


def alerts_frame(results: Sequence[Assessment], store: Store) -> pd.DataFrame:
    """The results say which alerts stand. The store adds since when, if the service has seen them."""
    episodes = {(one.asset, one.alert): one for one in store.results.alerts(active=True)}
    notes = store.audit.latest(Action.ACKNOWLEDGE, [one.id for one in episodes.values()])
    rows = []
    for result in results:
        for alert in result.alerts:
            episode = episodes.get((result.asset, alert))
            note = notes.get(episode.id) if episode else None
            history = episode and episode.raised, note and note.author, note and note.reason
            rows.append((result.asset, alert.value, alert.severity.value, result.reasons[alert], *history))
    return to_frame(_ALERT_COLUMNS, rows)


def _paths(record: Any) -> Mapping[str, tuple[str, ...]]:
    """By column, the attributes that lead to its value. Lists have no place in a table."""
    paths: dict[str, tuple[str, ...]] = {}
    hints = get_type_hints(record)
    for name in (field.name for field in fields(record)):
        kinds = hints[name], *get_args(hints[name])
        if getattr(hints[name], "__origin__", None) in (list, dict, tuple):
            continue
        if nested := next(filter(is_dataclass, kinds), None):
            paths |= {f"{name}_{column}": (name, *path) for column, path in _paths(nested).items()}
        else:
            paths[name] = (name,)
    return paths


def _follow(record: object, path: Sequence[str]) -> object:
    for name in path:
        record = getattr(record, name, None)
    return record
