"""What changed from one snapshot to the next. Time passing alone is no change."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple, Self

from resurs.clock import YEAR_DAYS
from resurs.results import wording
from resurs.results.assessment import MAX_LIFE_YEARS, Assessment

_NOTICED_SHARE = 0.01  # of the residual life: a limit date that moves by less has not moved


class AssetState(NamedTuple):
    """As much of an assessment as the next snapshot is compared with."""

    status: str
    alerts: list[str]
    life_years: float | None
    limit_date: date | None
    governed_by: str | None
    last_reading: datetime | None

    @classmethod
    def of(cls, result: Assessment) -> Self:
        return cls(
            "removed" if result.removed else result.status.value,
            [alert.value for alert in result.alerts],
            result.residual_life_years,
            result.limit_date,
            result.governed_by,
            result.last_reading,
        )


@dataclass(frozen=True)
class AssetChange:
    asset: str
    status_before: str | None  # None: it is new
    status: str | None  # None: it is no longer listed
    changes: list[str]

    @property
    def text(self) -> str:
        return " ".join(self.changes)


@dataclass(frozen=True)
class SnapshotChanges:
    since: datetime | None  # None: there is no snapshot before this one
    assets: list[AssetChange]


def compare(
    since: datetime, before: Mapping[str, AssetState], after: Mapping[str, AssetState]
) -> SnapshotChanges:
    """In the order of `after`, and then the assets that are gone."""
    changes = []
    for asset, new in after.items():
        if (old := before.get(asset)) is None:
            changes.append(AssetChange(asset, None, new.status, ["New in this snapshot."]))
        elif sentences := list(_differences(old, new)):
            changes.append(AssetChange(asset, old.status, new.status, sentences))
    changes += (
        AssetChange(asset, old.status, None, [f"No longer listed; its status was {old.status}."])
        for asset, old in before.items()
        if asset not in after
    )
    return SnapshotChanges(since, changes)


def _differences(old: AssetState, new: AssetState) -> Iterator[str]:
    if old.status != new.status:
        yield f"Status went from {old.status} to {new.status}."
    for verb, these, others in ("Raised", new.alerts, old.alerts), ("Cleared", old.alerts, new.alerts):
        if alerts := [alert for alert in these if alert not in others]:
            yield f"{verb}: {', '.join(alerts)}."
    if _life_moved(old, new):
        yield f"Residual life went from {_life(old)} to {_life(new)}."
    if old.governed_by and new.governed_by and old.governed_by != new.governed_by:
        yield f"Now governed by {new.governed_by}, not {old.governed_by}."
    if new.last_reading and not (old.last_reading and old.last_reading >= new.last_reading):
        yield f"New readings, up to {wording.day(new.last_reading)}."
    elif old.last_reading and old.last_reading != new.last_reading:
        yield f"The readings of {wording.day(old.last_reading)} no longer count."


def _life_moved(old: AssetState, new: AssetState) -> bool:
    if old.limit_date is None or new.limit_date is None:
        return old.limit_date != new.limit_date
    if old.life_years == new.life_years and new.life_years in (0, MAX_LIFE_YEARS):
        return False
    days = abs((new.limit_date - old.limit_date).days)
    return days > max(1, _NOTICED_SHARE * (new.life_years or 0) * YEAR_DAYS)


def _life(state: AssetState) -> str:
    dated = state.limit_date and state.life_years != MAX_LIFE_YEARS
    return wording.years(state.life_years) + (f" (to {state.limit_date})" if dated else "")
