"""One asset. Its range ends in the future, where Prometheus has nothing, so it reads the store alone."""

from grafana_foundation_sdk.builders.dashboard import Dashboard, QueryVariable
from grafana_foundation_sdk.builders.stat import Panel
from grafana_foundation_sdk.builders.table import Panel as Table
from grafana_foundation_sdk.builders.timeseries import Panel as Chart
from grafana_foundation_sdk.models.dashboard import VariableHide, VariableOption, VariableRefresh

from deploy.grafana.measures import LIMIT, MEASURES, measure_chart
from deploy.grafana.panels import (
    DATE,
    DOTS,
    ITS,
    MM,
    MPA,
    PRESENT_STATUS,
    STATUS,
    STORE,
    WRAPPED,
    YEARS,
    Sql,
    board,
    chart,
    colour,
    end_of,
    figure,
    listing,
    series,
    word,
)

_POINTS_LISTED = 500

_ALERTS = f"""
    SELECT alert AS "Alert", severity AS "Severity", raised_at AS "Raised", cleared_at AS "Cleared",
        reason AS "Reason"
    FROM v_alerts WHERE {ITS} ORDER BY cleared_at DESC NULLS FIRST, severity, raised_at DESC LIMIT 200"""

_POINTS = f"""
    SELECT point AS "Point", kind AS "Finding", measured_at AS "Last read",
        size AS "Size", bound AS "Its limit",
        low AS "Life, low", median AS "Life, median", high AS "Life, high",
        usage AS "Usage", failure AS "Failure pressure", safe AS "Safe pressure"
    FROM (
        SELECT point, CASE WHEN depth_mm IS NULL THEN 'crack length' ELSE 'crack depth' END, measured_at,
            coalesce(depth_mm, length_mm),
            CASE WHEN depth_mm IS NULL THEN critical_length_mm ELSE critical_depth_mm END,
            life_low_years, life_median_years, life_high_years, usage, failure_pressure_mpa, NULL::float8
        FROM v_cracks WHERE {ITS}
        UNION ALL SELECT point, 'thinned area', measured_at, thickness_mm, NULL,
            area.life_years, NULL, NULL, NULL, failure_pressure_mpa, safe_pressure_now_mpa
        FROM (SELECT * FROM v_metal_loss WHERE {ITS}) AS area
            LEFT JOIN (SELECT * FROM v_wall_points WHERE {ITS}) AS wall USING (point)
        UNION ALL SELECT point, 'wall', measured_at, thickness_mm, min_thickness_mm,
            coalesce(forecast_low_years, life_years), forecast_median_years, forecast_high_years,
            NULL, NULL, NULL
        FROM v_wall_points WHERE {ITS}
    ) AS points(point, kind, measured_at, size, bound, low, median, high, usage, failure, safe)
    ORDER BY kind = 'wall', low NULLS FIRST, size, point LIMIT {_POINTS_LISTED}"""

_PROBABILITY = f"""
    WITH present AS (SELECT * FROM v_assessments WHERE {ITS} AND probability IS NOT NULL)
    SELECT time, metric, value FROM (
        SELECT time, 'Surveyed' AS metric, 1 - failure_probability AS value FROM v_surveys WHERE {ITS}
        UNION ALL SELECT mark.* FROM present, LATERAL (VALUES
            (as_of, 'Projected to now', probability_now),
            ({end_of("projected_gamma_life_years")}, 'Reaches γ', gamma),
            ({end_of("projected_gamma_life_low_years")}, 'Reaches γ, early', gamma),
            ($__timeFrom(), 'γ', gamma), ($__timeTo(), 'γ', gamma)) AS mark
    ) AS parts WHERE time IS NOT NULL ORDER BY time"""

_LIFE = f"""
    SELECT as_of AS time, residual_life_years AS "Residual life"
    FROM v_assessment_history WHERE {ITS} AND $__timeFilter(as_of) ORDER BY 1"""


def _present(column: str) -> Sql:
    return Sql(f"SELECT {column} AS value FROM v_assessments WHERE {ITS}")


def _date(title: str, description: str, unit: str, column: str) -> Panel:
    return figure(title, description, unit, _present(f"extract(epoch FROM {column})::float8 * 1000"))


def _verdict() -> list[Panel]:
    status = _present(PRESENT_STATUS)
    life = _present("residual_life_years")
    return [
        word("Status", "The last verdict. Unless critical, it is 'out of date' after two hours.", status),
        figure("Residual life", "The least of its lives, from the last assessment.", YEARS, life).decimals(2),
        word("Governed by", "What gives the least life.", _present("governed_by")),
        _date("Next inspection", "When the next inspection is due.", DATE, "next_inspection"),
        _date("Last reading", "The age of its newest reading.", "dateTimeFromNow", "last_reading"),
        _date("Assessed", "The age of these figures.", "dateTimeFromNow", "as_of"),
    ]


def _loads() -> list[Panel]:
    figures = [
        figure(
            "Working pressure",
            "As registered. OverPressure, MetalLossCritical and NoDesignMargin are judged against it.",
            MPA,
            _present("pressure_mpa"),
        ),
        figure(
            "Equivalent cycles",
            "The full pressure cycles that would do the damage of its pressure readings.",
            "none",
            _present("equivalent_cycles"),
        ).decimals(0),
        figure(
            "Life of its kind",
            "The lower bound of the life left to a unit of its kind and age. FleetRiskHigh rests on it.",
            YEARS,
            _present("fleet_supported_life_years"),
        ).decimals(2),
    ]
    return [panel.span(24 // len(figures)).height(3) for panel in figures]


def _points() -> Table:
    lives = {f"Life, {which}": {"unit": YEARS, "decimals": 2} for which in ("low", "median", "high")}
    sizes = {name: {"unit": MM, "decimals": 2} for name in ("Size", "Its limit")}
    pressures = {name: {"unit": MPA, "decimals": 1} for name in ("Failure pressure", "Safe pressure")}
    return listing(
        "Points",
        f"Cracks and thinned areas, then the wall, shortest life first; at most {_POINTS_LISTED}. A surface "
        "crack fails at a usage of 1. An empty cell is not known, or does not apply.",
        Sql(_POINTS),
        {"Last read": {"unit": DATE}, "Usage": {"decimals": 2}} | lives | sizes | pressures,
    )


def _charts() -> list[Chart]:
    marks = {"Projected to now": "blue", "Reaches γ": "red", "Reaches γ, early": "orange"}
    return [
        chart(
            "Survival probability",
            "P at each survey and projected to now, and the dates on which it is projected to reach γ.",
            "none",
            series(_PROBABILITY),
            styles={"γ": LIMIT} | {name: {**DOTS, **colour(c)} for name, c in marks.items()},
        ).decimals(4),
        chart(
            "Residual life as assessed",
            "What each assessment that had news said at the time. A gap means that the life was not known.",
            YEARS,
            series(_LIFE),
        )
        .span_nulls(False)
        .min(0),
    ]


def _variable(name: str, query: str) -> QueryVariable:
    variable = QueryVariable(name).label(name.title()).datasource(STORE).query(" ".join(query.split()))
    # The range moves at each refresh of the dashboard, so a new asset or crack appears without a reload.
    return variable.refresh(VariableRefresh.ON_TIME_RANGE_CHANGED).allow_custom_value(False)


def build() -> Dashboard:
    alerts = listing(
        "Alerts",
        "Those that stand, then those that have cleared.",
        Sql(_ALERTS),
        {"Severity": STATUS, "Reason": {**WRAPPED, "custom.minWidth": 500}},
    )
    panels = [*_verdict(), *_loads(), alerts.height(6), _points(), measure_chart(), *_charts()]
    measures = _variable("measure", MEASURES)
    measures.multi(True).include_all(True).current(VariableOption(text="All", value="$__all"))
    return (
        board("asset", "One asset's history and forecast.", "now-10y", "now+5y", panels)
        .with_variable(_variable("asset", "SELECT asset FROM v_assessments ORDER BY asset"))
        .with_variable(measures.hide(VariableHide.HIDE_VARIABLE))
    )
