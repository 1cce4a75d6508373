"""What a store holds, as its users can see it: through commands, the API and the SQL views."""

import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime, timedelta

from tests.support.sites import resurs
from tests.support.web import Web

AS_OF = "2024-06-01"
ASSETS = "N2-101", "W-7", "W-8"
VIEWS = (
    *("v_readings", "v_days", "v_assessments", "v_assessment_history", "v_alerts"),
    *("v_cracks", "v_forecast_bands", "v_wall_points", "v_surveys"),
)


def contents(folder, register, store_url):
    """Nothing is assessed here, so the results are those that were stored."""
    with Web(folder, register, store_url=store_url) as web:
        listings = ("readings --audit", "imports", "rejects", "record")
        found = {
            line: resurs(*line.split(), "--format", "json", "-c", web.config).json() for line in listings
        }
        found["alerts"] = web.api("alerts", cleared=True)["alerts"]
        for asset in ASSETS:
            found[f"assessment of {asset}"] = web.api(f"assets/{asset}")["asset"]
            found[f"history of {asset}"] = web.api("assessments", asset=asset)["assessments"]
    for view in VIEWS:
        columns, rows = query(store_url, view)
        found[view] = [dict(zip(columns, map(_plain, row), strict=True)) for row in rows]
    return found


def query(store_url, view):
    """The names of a view's columns, and its rows."""
    with closing(connect(store_url)) as connection:
        cursor = connection.execute(f"SELECT * FROM {view}")
        return [column[0] for column in cursor.description], cursor.fetchall()


def connect(store_url):
    if store_url.startswith("sqlite:///"):
        return sqlite3.connect(store_url.removeprefix("sqlite:///"))
    import psycopg

    return psycopg.connect(store_url)


def _plain(cell):
    """As SQLite gives it."""
    if isinstance(cell, datetime):
        rounded = cell.astimezone(UTC) + timedelta(microseconds=500)
        return rounded.isoformat(timespec="milliseconds").replace("+00:00", "Z")
    return cell.isoformat() if isinstance(cell, date) else cell
