"""The store's upkeep: prunes what `[retention]` lets go, and seals past days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from math import ceil

from resurs.clock import DAY_US, YEAR_DAYS, YEAR_US, to_us
from resurs.settings.retention import RetentionSettings
from resurs.store import Store, assessment_log, day_blocks
from resurs.store.pruning import prune_readings


@dataclass
class Compacted:
    blocks: int = 0  # sealed
    readings: int = 0  # pruned
    assessments: int = 0  # pruned

    def __str__(self) -> str:
        return (
            f"{self.blocks:,} blocks of days sealed, {self.readings:,} raw readings pruned, "
            f"{self.assessments:,} past assessments pruned"
        )


def compact(store: Store, retention: RetentionSettings, now: datetime) -> Iterator[Compacted]:
    """Gives the totals so far after each step. A step is short and whole, so the caller may stop at any.

    Ages count back from the newest reading if that is before `now`, so a clock that leaps prunes no more.
    """
    done, database = Compacted(), store.database
    now_us = to_us(min(now, store.sources.newest_reading() or now))
    yield done
    if retention.sensor_readings_years is not None:
        keep_days = ceil(retention.sensor_readings_years * YEAR_DAYS)
        for count in prune_readings(database, now_us // DAY_US, keep_days):
            done.readings += count
            yield done
    if retention.assessments_years is not None:
        for count in assessment_log.prune(database, now_us - round(retention.assessments_years * YEAR_US)):
            done.assessments += count
            yield done
    for count in day_blocks.seal(database):
        done.blocks += count
        yield done
