"""The notes on a strength result: what was assumed, what is not known, and what would supply it."""

from collections.abc import Iterator

import numpy as np

from resurs.assess.columns import flagged
from resurs.assess.finding import Finding
from resurs.assess.surveys.record import (
    ASSUMED_THICKNESS_COV,
    ASSUMED_YIELD_COV,
    FEW_POINTS,
    Survey,
    SurveyRecord,
    wanting,
)
from resurs.assess.surveys.visits import WANTED_POINTS
from resurs.methods.arrays import Bools
from resurs.results import wording


def note_assumptions(record: SurveyRecord, assessed: Bools, findings: list[Finding]) -> None:
    """By group."""
    last = record.last
    for applies, text in _fixed_notes(record, last, assessed):
        for i in flagged(applies):
            findings[i].notes.append(text)

    for points, quantity in (last.thickness_points, "Thickness"), (last.hardness_points, "Hardness"):
        for i in flagged(assessed & (points > 0) & (points < WANTED_POINTS)):
            count = wording.counted(points[i], "point")
            count += f" like {findings[i].group}" if findings[i].group else ""
            findings[i].notes.append(
                f"{quantity} is known at {count}; P is meant for {WANTED_POINTS} or more."
            )
    for i in flagged(~assessed & (last.thickness_points > 0)):
        wanted = wanting(
            record.groups.points[i], has_yield=not np.isnan(np.asarray(last.capacity.mean_mpa)[i])
        )
        findings[i].notes.append(f"There is no strength result: supply {wanted}.")


def _fixed_notes(record: SurveyRecord, last: Survey, assessed: Bools) -> Iterator[tuple[Bools, str]]:
    thickness, hardness = record.thickness, record.hardness
    points, spots = last.thickness_points, last.hardness_points
    has_hardness, has_rate = hardness.groups.lengths > 0, record.wall_rate.counts
    yield has_hardness & (points == 0), "There is no strength result: supply thickness readings."
    yield (
        has_hardness & (spots == 0),
        "The hardness readings are not used: that takes a material with a yield_per_hb.",
    )
    yield (
        assessed & (points < FEW_POINTS),
        f"The thickness is assumed to vary by at least {ASSUMED_THICKNESS_COV:.0%} from point to point.",
    )
    yield (
        assessed & (spots == 0),
        f"With no hardness, the nominal yield strength is assumed, and a scatter of {ASSUMED_YIELD_COV:.0%}.",
    )
    yield (
        assessed & (spots > 0) & (spots < FEW_POINTS),
        f"The yield stress is assumed to vary by at least {ASSUMED_YIELD_COV:.0%} from point to point.",
    )
    yield (
        assessed & (spots > 0) & ~record.hardness.mean_rate.counts,
        "The hardness has no rate yet, and is assumed to stay as it is.",
    )
    yield (
        record.rests_on_nominal,
        "The thinning rate is taken from the nominal wall at in_service, until most points are read again. "
        "A wall that was made thicker has thinned faster.",
    )
    yield (
        record.made_thicker & ~has_rate,
        "The thinning rate is not known yet: the wall is thicker than nominal, so it did not start there. "
        "It takes readings of the same points six months apart.",
    )
    yield (
        (points > 0) & ~record.made_thicker & ~has_rate,
        "The thinning rate is not known yet: it takes readings of the same points six months apart, "
        "or wall and in_service in the register.",
    )
    yield (
        assessed & last.pipes.worn_through(),
        "At the thinning rate, a point has worn through since it was last read, so P is 0. Read it again.",
    )
    for each, quantity in (thickness, "thickness"), (hardness, "hardness"):
        yield (
            each.groups.any(~each.full[each.visits.last_row]),
            f"The last unnamed {quantity} survey is partial, so the readings of the one before still count.",
        )
        yield (
            each.groups.any(each.sensor),
            f"A sensor's {quantity} is that of the line fitted to its readings.",
        )
