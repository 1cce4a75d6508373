"""Every dashboard query, against the deployment's own Prometheus and PostgreSQL."""

from datetime import UTC, datetime, timedelta

import pytest
import yaml
from grafana_foundation_sdk.models.dashboard import VariableRefresh

from deploy.grafana.__main__ import FOLDER, files
from resurs.results.alerts import Alert
from tests.support.compose import DEPLOY
from tests.support.grafana import DASHBOARDS, Viewer
from tests.support.monitoring import FLAWED, ODD

MEASURE = "${measure}"


@pytest.fixture
def view(stack):
    """Opens a dashboard, reading the store as Grafana's provisioning says to."""
    paths = stack.mount("grafana")
    [file] = paths["/etc/grafana/provisioning/datasources"].iterdir()
    metrics, store = yaml.safe_load(file.read_text())["datasources"]
    assert metrics["url"] == stack.url("prometheus")
    assert store["url"] == f"127.0.0.1:{stack.ports['postgres']}"
    assert store["secureJsonData"]["password"] == f"$__file{{{paths['/run/secrets/postgres_reader']}}}"
    with stack.database(store["user"], "postgres_reader") as database:
        assert database.info.dbname == store["jsonData"]["database"]
        yield lambda name, **variables: Viewer(stack, database, name, **variables)


def styled_fields(panel):
    overrides = panel["fieldConfig"]["overrides"]
    below = [p["value"] for o in overrides for p in o["properties"] if p["id"] == "custom.fillBelowTo"]
    return {override["matcher"]["options"] for override in overrides} | set(below)


def test_the_committed_json_is_what_the_script_builds():
    committed = {path.name: path.read_text(encoding="utf-8") for path in FOLDER.iterdir()}
    assert committed == files(), "run python -m deploy.grafana"


@pytest.mark.parametrize("name", sorted(DASHBOARDS))
def test_it_can_be_provisioned_and_every_panel_is_described(name):
    board = DASHBOARDS[name]
    provisioned = yaml.safe_load((DEPLOY / "grafana/provisioning/datasources/resurs.yml").read_text())
    types = {source["uid"]: source["type"] for source in provisioned["datasources"]}
    sources = {
        f"${{{variable['name']}}}": types[variable["current"]["value"]]
        for variable in board["templating"]["list"]
        if variable["type"] == "datasource"
    }
    assert (board["id"], board["uid"]) == (None, f"resurs-{name}")
    assert "__inputs" not in board
    for panel in board["panels"]:
        assert all([panel["title"], panel["description"], panel["fieldConfig"]["defaults"]["unit"]])
        assert sources[panel["datasource"]["uid"]] == panel["datasource"]["type"]
        assert panel["gridPos"]["x"] + panel["gridPos"]["w"] <= 24
    assert board["time"]["to"] == "now" or "prometheus" not in sources.values()


@pytest.mark.parametrize("name", ["fleet", "service"])
def test_every_panel_has_data(stack, view, name):
    stack.publish("resurs/T-302/hardness/1", "not a reading")
    stack.wait(lambda: stack.query('ALERTS{alertname="RejectsRising"}'))
    stack.wait(lambda: stack.query("resurs_mqtt_broker_dropped_messages"))
    viewer = view(name)
    for panel in viewer.board["panels"]:
        fields = viewer.fields(panel)
        assert all(any(value is not None for value in field) for field in fields.values()), panel["title"]
        assert styled_fields(panel) <= fields.keys()


def test_the_fleet_comes_worst_first(view):
    assets, alerts = view("fleet").show("Assets"), view("fleet").show("Alerts")
    assert list(dict.fromkeys(assets["Status"])) == ["critical", "unknown", "warning", "ok"]
    assert "T-304" not in assets["Asset"]  # removed from service
    assert list(dict.fromkeys(alerts["Severity"])) == ["critical", "warning"]


def test_every_panel_runs_for_every_asset_and_each_has_data_for_some(view):
    board, seen = DASHBOARDS["asset"], {}
    for asset in view("asset").options("asset"):
        for panel in board["panels"]:
            for measure in view("asset", asset=asset).options("measure") if panel.get("repeat") else [""]:
                fields = view("asset", asset=asset, measure=measure).fields(panel)
                filled = {name for name, field in fields.items() if any(value is not None for value in field)}
                assert filled or measure in ("", "No readings"), (asset, measure)
                seen.setdefault(panel["title"], set()).update(filled)
    for panel in board["panels"]:
        assert seen[panel["title"]], panel["title"]
        assert styled_fields(panel) <= seen[panel["title"]]


def test_years_of_history_and_a_future(view):
    now, year = datetime.now(UTC), timedelta(days=365)
    crack = view("asset", asset="F-205", measure="Length of crack elbow, mm").show(MEASURE)
    assert min(crack["Read"]) < now - 3 * year
    assert max(crack["Forecast"]) > now + year
    for moment, median in crack["Forecast"].items():
        assert (
            crack["Slow, 10%"][moment]
            <= median
            <= crack["Fast, 90%"][moment]
            <= crack["Critical"][moment]
            == 18
        )

    probability = view("asset", asset="N2-101").show("Survival probability")
    assert min(probability["γ"]) < min(probability["Surveyed"]) < now - 3 * year
    assert now < min(probability["Reaches γ"]) < max(probability["γ"])
    assert set(probability["γ"].values()) == {0.98}


def test_names_stay_text(stack, view):
    asset, when = f"cracked {ODD}", datetime(2024, 5, 15, tzinfo=UTC)
    stack.register(asset, critical_length="20 mm")
    readings = [{"time": when.isoformat(), "value": mm, "point": point} for point, mm in ((ODD, 3), ("", 2))]
    stack.publish(f"resurs/{asset.upper()}/crack_length", readings)
    stack.wait(lambda: len(view("asset", asset=asset).options("measure")) == 2)

    assert asset in view("asset").options("asset")
    for crack, mm in ((f"crack {ODD}", 3), ("crack", 2)):
        assert view("asset", asset=asset, measure=f"Length of {crack}, mm").show(MEASURE)["Read"] == {
            when: mm
        }


def test_an_asset_gets_a_chart_for_what_is_measured_on_it_and_no_other(view):
    measures = ["Depth of crack weld, mm", "Wall thickness, mm", "Pressure, MPa"]
    assert view("asset", asset=FLAWED).options("measure") == measures
    assert view("asset", asset="no such asset").options("measure") == ["No readings"]

    depth, wall, pressure = (view("asset", asset=FLAWED, measure=one).show(MEASURE) for one in measures)
    assert list(depth["Read"].values()) == [2.0, 2.3, 2.7, 3.2]
    assert max(depth["Forecast"].values()) > 3.2
    assert max(wall["Fast, 90%"]) < max(wall["Forecast"]) < max(wall["Slow, 10%"])
    assert (max(pressure["Greatest"].values()), set(pressure["Working pressure"].values())) == (11.5, {10})
    variables = [one for one in DASHBOARDS["asset"]["templating"]["list"] if one["type"] == "query"]
    assert {one["refresh"] for one in variables} == {VariableRefresh.ON_TIME_RANGE_CHANGED}


def test_an_old_status_is_not_green_but_an_old_critical_one_stays_red(view):
    now, later = (view("fleet", hours_later=hours).show("Assets") for hours in (0, 3))
    assert "out of date" not in now["Status"]
    assert set(later["Status"]) == {"critical", "out of date"}
    sound = now["Asset"][now["Status"].index("ok")]
    assert view("asset", asset=sound, hours_later=3).show("Status") == {"value": ["out of date"]}


def test_each_alert_is_counted_on_the_fleets_dashboard(stack, view):
    stack.wait(lambda: stack.query('resurs_alert{alert="WallBelowMinimum"}'))
    counts = {alert: view("fleet").show(alert)["{}"][0] for alert in Alert}
    assert counts["WallBelowMinimum"] >= 1
    assert 0 in counts.values()


def test_the_points_of_a_flawed_pipe(view):
    points = view("asset", asset=FLAWED).show("Points")
    rows = {row[:2]: dict(zip(points, row, strict=True)) for row in zip(*points.values(), strict=True)}
    crack, area, wall = rows["weld", "crack depth"], rows["pit", "thinned area"], rows["bend", "wall"]
    assert (crack["Size"], 0 < crack["Usage"] < 1) == (3.2, True)
    assert 10 < area["Safe pressure"] < area["Failure pressure"]
    assert wall["Life, low"] < (9.4 - 5) / 0.2 < wall["Life, high"]
