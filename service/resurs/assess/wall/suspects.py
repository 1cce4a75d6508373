"""ReadingSuspect: which thickness or hardness reading is in doubt, why, and how to settle it."""

import shlex
from collections.abc import Iterator

import numpy as np

from resurs.assess.batch import Batch
from resurs.assess.columns import flagged
from resurs.assess.finding import Condition, Finding
from resurs.assess.surveys.screened import Screened
from resurs.clock import from_us
from resurs.methods.arrays import Bools
from resurs.results import wording
from resurs.results.alerts import Alert
from resurs.results.strength import Suspect

_LISTED = 20  # of one point, the newest
_SETTLE = "If it is right, run resurs confirm {} --reason TEXT. If it is wrong, retract it in the same way."
_REPLACED = " If the pipe was replaced, say so with resurs record."


def find_suspects(batch: Batch, screened: Screened) -> Iterator[tuple[int, Finding]]:
    """A finding for each point with a reading in doubt. The readings are also listed in the result."""
    visits, found = screened.visits, screened.suspects
    doubted = ~found.kept | counts_in_doubt(screened)
    # A run of readings that are left out for one cause is named by its first.
    left_out = found.gain | found.frozen
    goes_on = left_out & np.roll(left_out, 1) & (found.frozen == np.roll(found.frozen, 1))
    for point in flagged(visits.points.any(doubted)):
        asset, name = int(visits.owner[point]), visits.raw.series[point].point
        own = slice(*visits.points.start[point : point + 2])
        suspects = [
            _suspect(screened, point, own.start + visit)
            for visit in flagged((doubted & ~goes_on)[own])[-_LISTED:]
        ]
        batch.results[asset].detail.suspects += suspects
        several = bool(visits.raw.count[slice(*visits.raw.start[point : point + 2])].max() > 1)
        reason = _reason(batch.assets[asset].id, suspects, several, is_gain=bool(found.gain[own].any()))
        finding = Finding(
            f"{visits.quantity} at {wording.point(name)}", name, group=f"suspect {visits.quantity}"
        )
        finding.conditions.append(Condition(Alert.READING_SUSPECT, reason))
        yield asset, finding


def counts_in_doubt(screened: Screened) -> Bools:
    """By visit: it counts, but wants a second look."""
    return screened.suspects.drop | (screened.visits.disagree & ~screened.visits.readings.confirmed)


def _suspect(screened: Screened, point: int, visit: int) -> Suspect:
    visits, found = screened.visits, screened.suspects
    values, unit = visits.readings.value, visits.quantity.unit

    def read(at: int) -> str:
        return f"{values[at]:.4g} {unit} on {wording.day(from_us(visits.time_us[at]))}"

    first, last = visits.points.start[point : point + 2]
    before = first + np.flatnonzero(found.kept[first:visit]).max(initial=0)
    later = int(np.cumprod((found.gain | found.frozen)[visit + 1 : last]).sum())
    with_later = f", with {wording.counted(later, 'later reading')}" * bool(later)
    if found.frozen[visit]:
        why = f"has not moved from {read(before)}, as if the sensor had frozen. It is left out since then"
    elif found.gain[visit]:
        why = f"read {read(visit)}, after {read(before)}. That is more than the gauge's error explains, so "
        why += f"one of the two is wrong or the metal is new. The higher is left out{with_later}"
    elif visits.disagree[visit]:
        why = f"read both {visits.high[visit]:.4g} and {read(visit)}. The lower counts"
    elif found.dip[visit]:
        why = f"read {read(visit)}, far below the readings before and after. It is left out"
    else:
        why = f"dropped to {read(visit)}, from {read(before)}. It counts, but read it again"
    name, day = visits.raw.series[point].point, visits.days.last_row[visit]
    factor = visits.history.median[day] / visits.raw.median[day]
    return Suspect(
        quantity=visits.quantity,
        point=name,
        time=from_us(visits.time_us[visit]),
        value=round(float(values[visit] / factor), 9),
        reason=f"The {visits.quantity} at {wording.point(name)} {why}.",
    )


def _reason(asset: str, suspects: list[Suspect], several: bool, *, is_gain: bool) -> str:
    newest, earlier = suspects[-1], len(suspects) - 1
    also = f" In doubt there too: {wording.counted(earlier, 'earlier reading')}." * bool(earlier)
    selectors = (
        asset,
        "--quantity",
        newest.quantity,
        "--point",
        newest.point,
        "--time",
        wording.day(newest.time),
    )
    settle = _SETTLE.format(shlex.join(selectors) + " --all" * several)
    return f"{newest.reason}{also} {settle}{_REPLACED * is_gain}"
