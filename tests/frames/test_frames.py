"""The pandas API, and Parquet."""

import io
import re
import subprocess
import sys
from datetime import date, datetime
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import resurs
from resurs.frames import RejectedRowsWarning
from resurs.publish import columnar
from tests.support.sites import resurs as command

PIPE = {"id": "W-7", "material": "St3", "pressure": "20 MPa", "radius": "60 mm", "wall": "10 mm"}
SURVEYS = pd.DataFrame(
    {
        "asset": "W-7",
        "quantity": "thickness",
        "point": ["top", "top", "=низ", "=низ"],
        "time": pd.to_datetime(["2020-05-15", "2024-05-15"] * 2, utc=True),
        "value": [9.9, 9.8, 9.125, 8.125],
        "unit": "mm",
    }
)


@pytest.fixture
def site(config):
    site = resurs.open_site(config)
    assert site.add(SURVEYS).stored == 4
    return site


def as_csv(*arguments):
    return pd.read_csv(io.StringIO(command(*arguments, "--format", "csv").out), float_precision="round_trip")


def test_the_example_in_the_docs_gives_its_verdict_and_its_plot(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    code, shown = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", page, re.DOTALL).groups()
    monkeypatch.chdir(tmp_path)
    exec(code, names := {})
    assert capsys.readouterr().out == shown
    assert names["verdict"].wall_life_years == pytest.approx((7.4 - 7) / 0.6, abs=0.01)
    assert [path.name for path in tmp_path.iterdir()] == ["w-7.png"]


def test_readings_come_back_as_they_went_in_and_are_stored_once(site):
    assert_frame_equal(site.readings().sort_values("value", ascending=False, ignore_index=True), SURVEYS)
    assert (site.add(site.readings()).stored, site.add(SURVEYS).repeated) == (0, 4)
    assert list(site.readings("w-7", point="top", since=date(2021, 1, 1), until="2024-05-15").value) == [9.8]
    assert site.readings("N2-101").dtypes.equals(site.readings().dtypes)


def test_an_assessment_is_that_of_the_command_with_or_without_a_site(site, config):
    frame, printed = site.assess(as_of="2024-05-15"), as_csv("assess", "--as-of", "2024-05-15", "-c", config)
    assert list(frame.columns) == list(printed.columns)
    numbers = frame.select_dtypes("number").columns
    assert_frame_equal(frame[numbers], printed[numbers], check_dtype=False)
    assert list(frame.status) == list(printed.status)

    alone = resurs.assess_frame(SURVEYS, pd.DataFrame([PIPE]), as_of=date(2024, 5, 15))
    assert_frame_equal(alone[numbers], site.assess("W-7", as_of="2024-05-15")[numbers])


def test_points_and_alerts_need_no_service(site):
    points = site.points(as_of="2024-05-15").set_index("point")
    assert points.long_term_rate_mm_per_year["=низ"] == pytest.approx(1 / 4, rel=0.01)
    site.add(pd.DataFrame({"time": ["2024-06-01"], "crack_length": [30]}), asset="W-7", unit="mm")
    alerts = site.alerts("W-7").set_index("alert")
    assert alerts.severity["CrackCritical"] == "critical"


def test_bad_rows_are_kept_and_warned_of_and_a_conflict_can_replace(site, config):
    with pytest.warns(RejectedRowsWarning, match="line 3.*-1 is not possible"):
        added = site.add(SURVEYS.assign(value=[9.7, -1, None, 8.125]))
    assert (added.stored, added.repeated, added.rejected, added.gaps, len(added.rejects)) == (0, 1, 2, 1, 2)
    assert len(command("rejects", "-c", config, "--format", "json").json()) == 2
    assert site.add(SURVEYS[:1].assign(value=9.7), replace=True).superseded == 1
    assert site.readings(audit=True).correction.count() == 1


def test_numbered_points_keep_their_names_and_a_bare_time_is_the_site_s(config):
    config.write_text(config.read_text() + '[csv]\ntimezone = "+03:00"\n')
    site = resurs.open_site(config)
    times = pd.DatetimeIndex([datetime.fromisoformat("2024-05-15 03:00")] * 2)
    site.add(pd.DataFrame({"point": [3, None], "thickness, in": [0.375, 0.25]}, times), asset="W-7")
    stored = site.readings()
    assert dict(zip(stored.point, stored.value, strict=True)) == {"3": 9.525, "": 6.35}
    assert set(stored.time) == {pd.Timestamp("2024-05-15", tz="UTC")}


def test_points_and_events_count_without_a_site():
    points = [{"asset": "W-7", "id": "top", "min_thickness": "9.85 mm"}]
    assert "WallBelowMinimum" in resurs.assess_frame(SURVEYS, PIPE, points=points).alerts[0]
    events = [{"asset": "W-7", "event": "removed", "date": "2024-06-01"}]
    assert resurs.assess_frame(SURVEYS, PIPE, events=events).removed[0]
    assert resurs.assess_frame(SURVEYS[:0], PIPE).status[0] == "unknown"


@pytest.mark.parametrize(
    ("readings", "assets", "options", "words"),
    [
        (SURVEYS.assign(value=[9, 9, 9, 900]), [PIPE], {}, "^readings, line 5.*900 mm"),
        (SURVEYS, [PIPE | {"material": "St33"}], {}, "^assets, line 2.*St3"),
        (SURVEYS, [PIPE], {"as_of": "yesterday"}, "not a time"),
        (SURVEYS, [PIPE], {"units": "mm"}, "Did you mean 'unit'"),
    ],
)
def test_what_cannot_be_used_is_an_error(readings, assets, options, words):
    with pytest.raises(resurs.ResursError, match=words):
        resurs.assess_frame(readings, assets, **options)


def test_a_mistyped_name_is_an_error_and_not_an_empty_frame(site):
    for call in site.readings, site.assess, site.points, site.alerts:
        with pytest.raises(resurs.ResursError, match="Did you mean 'W-7'"):
            call("W7")


def test_parquet_holds_the_readings_and_nothing_but_the_frames_loads_pandas(site, config):
    script = (
        "import sys, atexit, resurs; assert not {'numpy', 'pydantic'} & {*sys.modules}\n"
        "atexit.register(lambda: print('pandas' in sys.modules, file=sys.stderr))\n"
        "from resurs.cli.app import main; main()"
    )
    arguments = "readings", "--format", "parquet", "-c", config
    done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, check=True)
    assert done.stderr.strip() == b"False"
    written = pd.read_parquet(io.BytesIO(done.stdout)).astype({"time": "datetime64[ns, UTC]"})
    assert_frame_equal(written, site.readings())


def test_columns_keep_their_types_and_gaps_across_row_groups(monkeypatch):
    monkeypatch.setattr(columnar, "_ROWS_PER_GROUP", 9)
    columns = "name", "limit_date", "removed", "cracks", "life"
    rows = [(None,) * 5] * 10 + [
        ("", date(1969, 12, 31), False, 0, 0.0),
        ("Ж", date(2124, 1, 1), True, 2, 0.1),
    ]
    assert [tuple(row.values()) for row in columnar.arrow_table(columns, rows).to_pylist()] == rows


WALLS = pd.DataFrame(
    {"top": [9.8, 9.6], "bottom": [9.6, 7.4]}, index=pd.to_datetime(["2022-05-15", "2024-05-15"])
)
LONG = WALLS.rename_axis("time").melt(var_name="point", value_name="thickness", ignore_index=False)


@pytest.mark.parametrize(
    "frame",
    [
        WALLS.T,
        WALLS.set_axis(WALLS.index.date),
        WALLS.to_period("D"),
        LONG.pivot(columns="point", values=["thickness"]),
        LONG.reset_index().set_index("point", drop=False),
        LONG.reset_index().iloc[[3, 0, 2, 1]],
        LONG.reset_index().convert_dtypes(dtype_backend="pyarrow"),
    ],
)
def test_no_index_or_dtype_loses_a_point_or_a_time(config, frame):
    site = resurs.open_site(config)
    site.add(frame, asset="W-7", quantity="thickness", unit="mm")
    stored = site.readings("W-7", quantity="thickness")
    assert sorted(zip(stored.point, stored.time.dt.year, stored.value, strict=True)) == [
        ("bottom", 2022, 9.6),
        ("bottom", 2024, 7.4),
        ("top", 2022, 9.8),
        ("top", 2024, 9.6),
    ]


def test_an_index_that_may_name_the_points_is_asked_about_or_kept():
    with pytest.raises(resurs.ResursError, match="tells apart"):
        resurs.assess_frame(WALLS.stack().to_frame("thickness"), PIPE, asset="W-7")
    twice = LONG.set_index("point", append=True).assign(point="x")
    verdict = resurs.assess_frame(twice, PIPE | {"min_thickness": "7 mm"}, asset="W-7").iloc[0]
    assert verdict.governed_by == "wall at point bottom/x"


def test_a_frame_is_read_by_the_layout_that_the_command_saved(site, config, tmp_path):
    frame = pd.DataFrame({"point": ["a"], "date": ["2024-05-15"], "thickness": [0.375]})
    frame.to_csv(tmp_path / "inches.csv", index=False)
    options = "--asset", "W-7", "--unit", "in", "--save-layout", "--config", config
    assert command("import", tmp_path / "inches.csv", *options).code == 0
    site.add(frame.assign(point="b"), asset="W-7")
    assert list(site.readings("W-7", point="b").value) == pytest.approx([0.375 * 25.4])
