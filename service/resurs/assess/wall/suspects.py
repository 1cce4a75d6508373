"""ReadingSuspect: which thickness or hardness reading is in doubt, why, and how to settle it."""

import shlex
from collections.abc import Iterator
from operator import attrgetter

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
_WORDED = 2  # of one asset, in the alert's reason


def find_suspects(batch: Batch) -> Iterator[tuple[int, Finding]]:
    """A finding for each asset with readings in doubt. They are also listed in its result, newest first."""
    for screened in batch.once(Screened.thickness), batch.once(Screened.hardness):
        for asset, suspect in _suspects(screened):
            batch.results[asset].detail.suspects.append(suspect)
    for asset, result in enumerate(batch.results):
        if suspects := result.detail.suspects:
            suspects.sort(key=attrgetter("time"), reverse=True)
            condition = Condition(Alert.READING_SUSPECT, _reason(result.asset, suspects))
            yield asset, Finding("readings in doubt", group="suspects", conditions=[condition])


def counts_in_doubt(screened: Screened) -> Bools:
    """By visit: it counts, but wants a second look."""
    return screened.suspects.drop | (screened.visits.disagree & ~screened.visits.readings.confirmed)


def _suspects(screened: Screened) -> Iterator[tuple[int, Suspect]]:
    """A run of readings that are left out for one cause is named by its first."""
    visits, found = screened.visits, screened.suspects
    goes_on = np.any([cause & np.roll(cause, 1) for cause in (found.gain, found.dip, found.frozen)], axis=0)
    named = (~found.kept | counts_in_doubt(screened)) & ~goes_on
    for point in flagged(visits.points.any(named)):
        first, last = visits.points.start[point : point + 2]
        for visit in () if visits.constants[point].retired else flagged(named[first:last])[-_LISTED:]:
            yield int(visits.owner[point]), _suspect(screened, point, first + visit)


def _suspect(screened: Screened, point: int, visit: int) -> Suspect:
    visits, found = screened.visits, screened.suspects
    values, unit = visits.readings.value, visits.quantity.unit

    def read(at: int) -> str:
        return f"{values[at]:.4g} {unit} on {wording.day(from_us(visits.time_us[at]))}"

    first, last = visits.points.start[point : point + 2]
    before = first + np.flatnonzero(found.kept[first:visit]).max(initial=0)
    later = int(np.cumprod((found.dip if found.dip[visit] else found.gain)[visit + 1 : last]).sum())
    with_later = f", with {wording.counted(later, 'later reading')}" * bool(later)
    if found.frozen[visit]:
        why = f"has not moved from {read(before)}, as if the sensor had frozen. It is left out since then"
    elif found.gain[visit]:
        why = f"read {read(visit)}, after {read(before)}. That is more than the gauge's error explains, so "
        why += f"one of the two is wrong or the metal is new. The higher is left out{with_later}"
    elif visits.disagree[visit]:
        why = f"read both {visits.high[visit]:.4g} and {read(visit)}. The lower counts"
    elif found.dip[visit]:
        why = f"read {read(visit)}, far below the readings before and after. It is left out{with_later}"
    else:
        why = f"dropped to {read(visit)}, from {read(before)}. It counts, but read it again"
        why += ", and check the first reading" * int(before == first)
    name = visits.raw.series[point].point
    return Suspect(
        quantity=visits.quantity,
        point=name,
        time=from_us(visits.time_us[visit]),
        value=round(float(values[visit] / visits.factor[visit]), 9),
        reason=f"The {visits.quantity} at {wording.point(name)} {why}.",
    )


def _reason(asset: str, suspects: list[Suspect]) -> str:
    first, more = suspects[0], len(suspects) - _WORDED
    sentences = [suspect.reason for suspect in suspects[:_WORDED]]
    if more > 0:
        sentences.append(f"The page shows {wording.counted(more, 'more reading')} in doubt.")
    selectors = asset, "--quantity", first.quantity, "--point", first.point, "--time", wording.day(first.time)
    sentences.append(
        f"Accept a true reading with resurs confirm {shlex.join(selectors)} --all --reason TEXT."
    )
    sentences.append("Take back a wrong one with resurs retract, or enter a replacement with resurs record.")
    return " ".join(sentences)
