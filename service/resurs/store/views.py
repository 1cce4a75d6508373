"""The views that dashboards and analysts read. docs/views.md describes them.

They are made again whenever their SQL has changed, so a new alert or quantity needs no migration.
They are a released interface: add columns at the end of a view, and keep the others as they are.
"""

import hashlib
from collections.abc import Mapping
from functools import cache

from sqlalchemy import Connection

from resurs.clock import DAY_US
from resurs.quantities import Quantity
from resurs.results.alerts import Alert
from resurs.store import state
from resurs.store.database import Database
from resurs.store.thinning import BLOCK_DAYS
from resurs.store.view_dialects import Dialect, PostgreSQLDialect, SQLiteDialect

_READER = "resurs_reader"
_DIGEST = "views_digest"

# Columns that come from JSON, in runs of one type. Each is a path, or `name=path`.
_Fields = list[tuple[str, str]]
_ASSESSMENT: _Fields = [
    ("text", "name system kind status governed_by version wall_point=wall.point"),
    ("boolean", "removed"),
    ("timestamptz", "as_of last_reading"),
    ("date", "limit_date next_inspection extension.assigned_end"),
    ("float8", "residual_life_years gamma strength.safety_factor"),
    ("float8", "strength.probability strength.probability_now"),
    ("float8", "strength.projected_gamma_life_years strength.projected_gamma_life_low_years"),
    ("float8", "wall.thickness_mm wall.min_thickness_mm"),
    ("float8", "fleet_life_low_years=fleet.gamma_residual_life_low_years"),
    ("text", "governing_mechanism"),
    ("float8", "limit_probability equivalent_cycles inputs.pressure_mpa"),
    ("float8", "fleet_supported_life_years=fleet.supported_life_years"),
]
_LIFE = "life_low_years=life_years.low life_median_years=life_years.median life_high_years=life_years.high"
_FINDING: _Fields = [("text", "mechanism subject point"), ("timestamptz", "seen"), ("float8", _LIFE)]
_CRACK: _Fields = [
    ("text", "point basis"),
    ("timestamptz", "measured_at"),
    ("float8", f"length_mm critical_length_mm forecast_length_mm brown.rate_mm_per_year {_LIFE}"),
    ("float8", "surface.depth_mm surface.critical_depth_mm surface.usage surface.failure_pressure_mpa"),
]
_WALL_POINT: _Fields = [
    ("text", "point"),
    ("timestamptz", "measured_at"),
    ("float8", "thickness_mm min_thickness_mm"),
    ("float8", "long_term_rate_mm_per_year short_term_rate_mm_per_year life_years"),
    ("float8", "forecast_low_years=forecast_years.low forecast_median_years=forecast_years.median"),
    ("float8", "forecast_high_years=forecast_years.high gauge_sd_mm"),
]
_METAL_LOSS: _Fields = [
    ("text", "point"),
    ("float8", "b31g_mpa dnv_mpa failure_pressure_mpa safe_pressure_mpa"),
    ("float8", "safe_pressure_now_mpa working_pressure_mpa life_years"),
]
_BAND: _Fields = [
    ("timestamptz", "time"),
    ("float8", "low_mm median_mm high_mm critical_length_mm=critical_mm"),
]
_SURVEY: _Fields = [
    ("timestamptz", "time"),
    ("float8", "safety_factor failure_probability stress_mean_mpa stress_sd_mpa yield_mean_mpa yield_sd_mpa"),
]


def refresh_views(database: Database) -> None:
    """Make the views anew, unless they are this release's already."""
    with database.reading() as connection:
        if state.recall(connection, _DIGEST) == _digest():
            return
    with database.writing() as connection:
        if connection.dialect.name == "postgresql":
            _replace_on_postgresql(connection, _views(PostgreSQLDialect()))
        else:
            for name, query in _views(SQLiteDialect()).items():
                connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
                connection.exec_driver_sql(f"CREATE VIEW {name} AS {query}")
        state.remember(connection, _DIGEST, _digest())


def _replace_on_postgresql(connection: Connection, views: Mapping[str, str]) -> None:
    """In place, which keeps their grants and the users' own views that read them."""
    for name, query in views.items():
        connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {name} AS {query}".replace("%", "%%"))
    if connection.exec_driver_sql(f"SELECT to_regrole('{_READER}')").scalar():
        connection.exec_driver_sql(f"GRANT SELECT ON {', '.join(views)} TO {_READER}")


@cache
def _digest() -> str:
    """Of both databases' SQL, since a backup carries it from one to the other."""
    return hashlib.sha256(repr([_views(PostgreSQLDialect()), _views(SQLiteDialect())]).encode()).hexdigest()


def _views(sql: Dialect) -> dict[str, str]:
    return _views_of_readings(sql) | _views_of_results(sql)


def _lookup(column: str, values: Mapping[str, str]) -> str:
    cases = " ".join(f"WHEN '{key}' THEN '{value}'" for key, value in values.items())
    return f"CASE {column} {cases} END"


def _columns(sql: Dialect, json: str, fields: _Fields, index: str = "", under: str = "") -> str:
    columns = []
    for kind, entries in fields:
        for entry in entries.split():
            name, _, path = entry.rpartition("=")
            value = sql.field(json, under + path, kind, index)
            columns.append(f'{value} AS "{name or path.rpartition(".")[2]}"')
    return ", ".join(columns)


def _logged_columns(sql: Dialect) -> str:
    """Those of an assessment. The log has a column for each, so a new one does need a migration."""
    columns = []
    for kind, entries in _ASSESSMENT:
        for entry in entries.split():
            name = entry.partition("=")[0].rpartition(".")[2]
            forms = {"timestamptz": sql.time(f"{name}_us"), "date": sql.day(name), "boolean": f"{name} = 1"}
            columns.append(f'{forms.get(kind, name)} AS "{name}"')
    return ", ".join(columns)


def _views_of_readings(sql: Dialect) -> dict[str, str]:
    # A result's asset is spelt as in the register, and a stored one as in its first reading.
    series = "coalesce(r.asset, a.name) AS asset, s.quantity, s.point"
    unit = _lookup("s.quantity", {quantity: quantity.unit for quantity in Quantity}) + " AS unit"
    owners = """JOIN series s ON s.id = series_id JOIN assets a ON a.id = s.asset_id
        LEFT JOIN results r ON r.key = a.key"""
    # In a bare block, a day with one reading has no summary of its own: see day_blocks.py.
    # Each half names its own assets, or else a filter by asset would not narrow what is read.
    day = f"CAST(one.time_us / {DAY_US} AS INTEGER)"
    single_days = f"""SELECT {series}, {sql.day(day)}, {sql.time("time_us")}, 1, value, value, value, {unit}
        FROM assets a LEFT JOIN results r ON r.key = a.key
        CROSS JOIN series s CROSS JOIN day_blocks b CROSS JOIN readings one
        WHERE s.asset_id = a.id AND b.series_id = s.id AND one.series_id = s.id
            AND bare = 1 AND correction_id IS NULL
            AND time_us >= b.day * {DAY_US} AND time_us < (b.day + {BLOCK_DAYS}) * {DAY_US}
            AND NOT EXISTS (SELECT 1 FROM days d WHERE d.series_id = s.id AND d.day = {day})"""
    return {
        "v_readings": f"""SELECT {series}, {sql.time("time_us")} AS "time", value, {unit}, source_id
            FROM readings {owners} WHERE correction_id IS NULL""",
        "v_days": f"""SELECT {series}, {sql.day("day")} AS "day", {sql.time("time_us")} AS "time",
            count AS readings, low, median, high, {unit} FROM days {owners} UNION ALL {single_days}""",
    }


def _views_of_results(sql: Dialect) -> dict[str, str]:
    assessment = _columns(sql, "doc", _ASSESSMENT)
    present, detail = sql.parsed("results", "document"), sql.parsed("results", "detail")
    reason_now = f"SELECT {sql.member('doc', 'reasons', 'alert')} FROM {present} WHERE r.asset = alerts.asset"
    return {
        "v_assessments": f"SELECT asset, {assessment} FROM {present}",
        "v_assessment_history": f"SELECT asset, {_logged_columns(sql)} FROM assessment_log",
        "v_findings": f"""SELECT asset, {_columns(sql, "f.value", _FINDING)}
            FROM {present}, {sql.each("doc", "findings", "f")}""",
        "v_metal_loss": f"""SELECT asset, {_columns(sql, "m.value", _METAL_LOSS)}
            FROM {present}, {sql.each("doc", "metal_loss", "m")}""",
        "v_cracks": f"""SELECT asset, {_columns(sql, "c.value", _CRACK)}
            FROM {present}, {sql.each("doc", "cracks", "c")}""",
        "v_wall_points": f"""SELECT asset, {_columns(sql, "p.value", _WALL_POINT)}
            FROM {detail}, {sql.each("doc", "points", "p")}""",
        "v_surveys": f"""SELECT asset, {_columns(sql, "doc", _SURVEY, "t.key", "surveys.")}
            FROM {detail}, {sql.each("doc", "surveys.time", "t")}""",
        "v_forecast_bands": f"""SELECT asset, {sql.field("b.value", "point", "text")} AS point,
            {_columns(sql, "b.value", _BAND, "t.key")},
            coalesce({sql.field("b.value", "quantity", "text")}, '{Quantity.CRACK_LENGTH}') AS quantity
            FROM {detail}, {sql.each("doc", "bands", "b")}, {sql.each("b.value", "time", "t")}""",
        "v_alerts": f"""SELECT asset, alert,
            {_lookup("alert", {alert: alert.severity for alert in Alert})} AS severity,
            {sql.time("raised_us")} AS raised_at, {sql.time("cleared_us")} AS cleared_at,
            coalesce(CASE WHEN cleared_us IS NULL THEN ({reason_now}) END, reason) AS reason FROM alerts""",
    }
