"""The store's upkeep: prunes what `[retention]` lets go, and seals past days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from math import ceil

from resurs.clock import DAY_US, YEAR_DAYS, YEAR_US, to_us
from resurs.settings.retention import RetentionSettings
from resurs.store import Store, assessment_log, day_blocks
from resurs.store.pruning import prune_readings

# A clock that leaps ahead dates new readings and assessments too, so they cannot vouch for it. Therefore this
# many of a sensor's newest days, and of an asset's newest assessments, age the others by at most a day each.
_DOUBTED = 28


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
    """Gives the totals so far after each step. A step is short and whole, so the caller may stop at any."""
    done, database, now_us = Compacted(), store.database, to_us(now)
    yield done
    if retention.sensor_readings_years is not None:
        keep_days = ceil(retention.sensor_readings_years * YEAR_DAYS)
        for count in prune_readings(database, now_us // DAY_US, keep_days, _DOUBTED):
            done.readings += count
            yield done
    if retention.assessments_years is not None:
        keep_us = round(retention.assessments_years * YEAR_US)
        for count in assessment_log.prune(database, now_us, keep_us, _DOUBTED):
            done.assessments += count
            yield done
    for count in day_blocks.seal(database):
        done.blocks += count
        yield done
