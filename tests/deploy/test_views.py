"""The SQL views, on both databases."""

import re
from contextlib import closing
from datetime import UTC, date, datetime, timedelta

import pytest
from sqlalchemy import inspect

from resurs.assess.assessor import assess_site
from resurs.quantities import Quantity
from resurs.results.assessment import Alert, Assessment
from resurs.settings import StoreSettings
from resurs.site import load_site
from resurs.store import connect
from resurs.store.migrations import migrate
from tests.support.compose import ROOT
from tests.support.sites import put

NOW = datetime(2024, 6, 1, tzinfo=UTC)
SURVEYS = [datetime(year, 5, 15, 10, 30, 0, 250_000, UTC) for year in (2021, 2022, 2023, 2024)]
_MOMENTS = {"time", "as_of", "last_reading", "measured_at", "seen", "raised_at", "cleared_at"}
_DAYS = {"day", "limit_date", "next_inspection", "assigned_end"}
_OF_THE_KIND = {"fleet_life_low_years", "fleet_supported_life_years"}


def rows(store, query):
    """As dictionaries. SQLite's text is parsed, and PostgreSQL must give real times."""
    with store.database.reading() as connection:
        found = [dict(row) for row in connection.exec_driver_sql(query).mappings()]
        text = connection.dialect.name == "sqlite"
    for row in found:
        for key in row.keys() & (_MOMENTS | _DAYS):
            if text and row[key]:
                row[key] = (date if key in _DAYS else datetime).fromisoformat(row[key])
            assert row[key] is None or type(row[key]) is (date if key in _DAYS else datetime)
    return found


def column(store, name, source):
    return [row[name] for row in rows(store, f'SELECT "{name}" FROM {source}')]


def verdict(as_of, reasons, **more):
    return Assessment(
        asset="A", as_of=as_of, alerts=list(reasons), reasons=reasons, gamma=0.9, version="1", **more
    )


@pytest.fixture
def results(store, config):
    """N2-101 loses 0.2 mm a year, and is sent in lower case. W-7 has a growing crack, and an unnamed one."""
    readings = [("w-7", "crack_length", "", SURVEYS[-1], 0.4)]
    for n, time in enumerate(SURVEYS):
        readings += [("n2-101", "thickness", str(p), time, 10 + p / 10 - n / 5) for p in range(5)]
        readings += [
            ("n2-101", "hardness", "1", time, 150),
            ("W-7", "crack_length", "weld", time, 1 + n / 10),
        ]
    put(store, readings)
    found = assess_site(load_site(config), store, NOW)
    store.results.save(list(found))
    return {asset: store.results.detailed(asset) for asset in ("N2-101", "W-7")}


def test_the_docs_list_every_view_and_column(store):
    docs = (ROOT / "docs/views.md").read_text(encoding="utf-8")
    table = re.findall(r"^\| `(v_\w+)` \|.*\| (.*) \|$", docs, flags=re.M)
    listed = {view: re.findall(r"`(\w+)`", columns) for view, columns in table}
    listed["v_assessment_history"] = listed["v_assessments"]
    with store.database.reading() as connection:
        views = inspect(connection).get_view_names()
        assert listed == {v: list(connection.exec_driver_sql(f"SELECT * FROM {v}").keys()) for v in views}
    assert set(re.findall(r"v_\w+", docs.partition("GRANT")[2])) == set(views)


def test_readings_that_stand_and_their_days(store):
    day = SURVEYS[0]
    put(
        store, [("A", "thickness", "1", day + timedelta(hours=n), mm) for n, mm in enumerate((9.0, 9.1, 3.0))]
    )
    mended = put(store, [("A", "thickness", "1", day + timedelta(hours=2), 9.5)], "mended.csv", replace=True)
    store.corrections.retract_import(
        put(store, [("A", "hardness", "", day, 99)], "x.csv").source.id, "slip", "me"
    )
    store.settle()

    series = {"asset": "A", "quantity": "thickness", "point": "1", "unit": "mm"}
    assert column(store, "value", "v_readings ORDER BY time") == [9.0, 9.1, 9.5]
    assert rows(store, "SELECT * FROM v_readings WHERE value = 9.5") == [
        series | {"time": day + timedelta(hours=2), "value": 9.5, "source_id": mended.source.id}
    ]
    summary = {"day": day.date(), "time": day + timedelta(hours=1), "readings": 3}
    assert rows(store, "SELECT * FROM v_days") == [
        series | summary | {"low": 9.0, "median": 9.1, "high": 9.5}
    ]


@pytest.mark.parametrize("view", ["v_readings", "v_days"])
def test_assets_are_spelt_as_in_the_register(store, results, view):
    found = {tuple(row.values()) for row in rows(store, f"SELECT asset, quantity, unit FROM {view}")}
    assert found == {
        ("N2-101", "thickness", "mm"),
        ("N2-101", "hardness", "HB"),
        ("W-7", "crack_length", "mm"),
    }


def test_the_wall_and_its_strength(store, results):
    result = results["N2-101"]
    [row] = rows(store, "SELECT * FROM v_assessments WHERE asset = 'N2-101'")
    assert (row["name"], row["as_of"], row["last_reading"]) == ("Nitrogen main", NOW, SURVEYS[-1])
    assert (row["gamma"], row["wall_point"], row["thickness_mm"], row["removed"]) == (0.98, "0", 9.4, False)
    assert row["pressure_mpa"] == 40
    for name in row.keys() - {"wall_point", "assigned_end", "pressure_mpa", *_OF_THE_KIND}:
        owner = next(part for part in (result, result.strength, result.wall) if hasattr(part, name))
        value = getattr(owner, name)
        assert row[name] == (pytest.approx(value) if isinstance(value, float) else value), name

    points = rows(store, "SELECT * FROM v_wall_points ORDER BY point")
    assert [point["thickness_mm"] for point in points] == pytest.approx([9.4, 9.5, 9.6, 9.7, 9.8])
    assert [point["long_term_rate_mm_per_year"] for point in points] == pytest.approx([0.2] * 5, rel=0.01)
    assert column(store, "time", "v_surveys ORDER BY time") == SURVEYS
    for name in ("safety_factor", "failure_probability", "stress_mean_mpa", "yield_sd_mpa"):
        assert column(store, name, "v_surveys ORDER BY time") == pytest.approx(
            getattr(result.detail.surveys, name)
        )


def test_findings(store, results):
    found = {(row.pop("asset"), row["mechanism"]): row for row in rows(store, "SELECT * FROM v_findings")}
    assert found.keys() == {(asset, one.mechanism) for asset in results for one in results[asset].findings}
    [wall] = [one for one in results["N2-101"].findings if one.mechanism == "wall"]
    row = found["N2-101", "wall"]
    assert (row["point"], row["subject"], row["seen"]) == (wall.point, wall.subject, wall.seen)
    assert row["life_low_years"] == pytest.approx(wall.life_years.low)


def test_cracks_and_their_bands(store, results):
    [crack] = [crack for crack in results["W-7"].cracks if crack.point == "weld"]
    [band] = [band for band in results["W-7"].detail.bands if band.point == "weld"]
    unnamed, weld = rows(store, "SELECT * FROM v_cracks ORDER BY point")
    assert (unnamed["point"], unnamed["length_mm"], unnamed["rate_mm_per_year"]) == ("", 0.4, None)
    assert (weld["length_mm"], weld["measured_at"]) == (1.3, SURVEYS[-1])
    lives = [weld[f"life_{name}_years"] for name in ("low", "median", "high")]
    assert lives == pytest.approx([crack.life_years.low, crack.life_years.median, crack.life_years.high])

    source = "v_forecast_bands WHERE point = 'weld' ORDER BY time"
    assert column(store, "time", source) == pytest.approx(band.time, abs=timedelta(milliseconds=1))
    for name in ("low_mm", "median_mm", "high_mm"):
        assert column(store, name, source) == pytest.approx(getattr(band, name))
    assert column(store, "critical_length_mm", source) == pytest.approx(band.critical_mm)


def test_alerts_and_the_history_of_assessments(store):
    later, stale = NOW + timedelta(days=1), Alert.READINGS_STALE
    store.results.save([verdict(NOW, dict.fromkeys(Alert, "at first"))])
    store.results.save([verdict(later, {stale: "by now"}, name='"a" \\ \0', notes=["\0"])])

    assert {row.pop("alert"): row for row in rows(store, "SELECT * FROM v_alerts")} == {
        alert: {
            "asset": "A",
            "severity": alert.severity,
            "raised_at": NOW,
            "cleared_at": None if alert is stale else later,
            "reason": "by now" if alert is stale else "at first",
        }
        for alert in Alert
    }
    assert column(store, "as_of", "v_assessment_history ORDER BY as_of") == [NOW, later]
    assert column(store, "name", "v_assessments")[0].startswith('"a" \\ ')
    assert column(store, "probability", "v_assessments") == [None]
    assert not rows(store, "SELECT * FROM v_surveys")


def test_each_quantity_has_its_own_unit(store):
    put(store, [("A", quantity, "1", NOW, 20) for quantity in Quantity])
    found = {row["quantity"]: row["unit"] for row in rows(store, "SELECT quantity, unit FROM v_days")}
    assert found == {quantity: quantity.unit for quantity in Quantity}


def test_an_upgrade_keeps_a_users_own_view_and_grants_the_new_ones(store_url):
    with closing(connect(StoreSettings(url=store_url))) as database:
        migrate(database, "0002")
        with database.writing() as connection:
            connection.exec_driver_sql("CREATE VIEW mine AS SELECT asset, length_mm FROM v_cracks")
            if postgresql := connection.dialect.name == "postgresql":
                connection.exec_driver_sql("CREATE ROLE resurs_reader")
        migrate(database)
        with database.writing() as connection:
            assert connection.exec_driver_sql("SELECT depth_mm FROM mine, v_cracks").all() == []
            if postgresql:
                may_read = "SELECT has_table_privilege('resurs_reader', 'v_findings', 'SELECT')"
                assert connection.exec_driver_sql(may_read).scalar()
                connection.exec_driver_sql("DROP OWNED BY resurs_reader; DROP ROLE resurs_reader")
