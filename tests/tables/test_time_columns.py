"""A logger's many times, against the standard library's reading of each."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from resurs.clock import to_us
from resurs.tables.columns import Column
from resurs.tables.time_columns import TimeReader


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%S.%f", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M:%S %p"])
@pytest.mark.parametrize(
    ("zone", "day"),
    [("Europe/Berlin", "2021-10-31"), ("Europe/Berlin", "2021-03-28"), ("Australia/Lord_Howe", "2020-10-04")],
)
def test_times_around_a_clock_change_are_exact_or_refused(form, zone, day):
    zone, start = ZoneInfo(zone), datetime.fromisoformat(day)
    texts = [f"{start + i * timedelta(seconds=251.000007):{form}}" for i in range(200)]
    column = Column.of(texts)
    times = TimeReader(lambda: [column], zone, "mdy" if "/" in form else "").read([column])
    assert times.faults
    for row, text in enumerate(texts):
        first, second = (to_us(datetime.strptime(text, form).replace(tzinfo=zone, fold=f)) for f in (0, 1))
        assert (times.time_us[row], row in times.faults) == ((first, False) if first == second else (0, True))


def test_each_time_keeps_its_own_offset():
    texts = [f"2021-05-15T10:{minute:02}:07{zone}" for minute in range(60) for zone in ("Z", "+05:45", "-03")]
    times = TimeReader(list).read([Column.of(texts)])
    assert times.time_us.tolist() == [to_us(datetime.fromisoformat(text)) for text in texts]
