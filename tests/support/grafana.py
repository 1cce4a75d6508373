"""Stands in for Grafana: fills in a query's variables and macros, runs it, and checks its shape."""

import json
import re
import time
from datetime import UTC, date, datetime, timedelta
from urllib.parse import quote

from tests.support.compose import DEPLOY

DASHBOARDS = {
    path.stem: json.loads(path.read_text()) for path in (DEPLOY / "grafana/dashboards").glob("*.json")
}

_DAYS = {"h": 1 / 24, "d": 1, "y": 365.25}


def _moment(text):
    amount, unit = re.fullmatch(r"now([-+]\d+)([hdy])|now", text).groups()
    return datetime.now(UTC) + timedelta(days=int(amount) * _DAYS[unit] if amount else 0)


class Viewer:
    """One dashboard, with its variables set."""

    def __init__(self, stack, database, name, hours_later=0, **variables):
        self._hours_later = hours_later
        self._stack, self._database, self._variables = stack, database, variables
        self.board = DASHBOARDS[name]

    def options(self, variable):
        [found] = [v for v in self.board["templating"]["list"] if v["name"] == variable]
        [values] = self._sql(found["query"]).values()
        return values

    def show(self, title):
        """The fields of the panel with this title."""
        [panel] = [panel for panel in self.board["panels"] if panel["title"] == title]
        return self.fields(panel)

    def fields(self, panel):
        """By name, a table's columns, or a chart's series as {time: value}. Every query must give some."""
        fields = {}
        for target in panel["targets"]:
            if panel["datasource"]["type"] == "prometheus":
                found = self._prometheus(target)
            else:
                found = self._sql(target["rawSql"])
                found = _series(found) if target["format"] == "time_series" else found
            assert not fields.keys() & found.keys(), panel["title"]
            assert found or panel["datasource"]["type"] != "prometheus", target["expr"]
            fields |= found
        _check_shape(panel, fields)
        return fields

    def _sql(self, text):
        """Variables are filled in first, by the browser, and then the server looks for macros everywhere."""
        text = re.sub(
            r"\$\{(\w+):percentencode\}", lambda found: quote(self._variables[found[1]], safe=""), text
        )
        start, end = (f"'{_moment(self.board['time'][edge]).isoformat()}'" for edge in ("from", "to"))
        macros = {"__timeFrom": start, "__timeTo": end, "__timeFilter": f"{{}} BETWEEN {start} AND {end}"}
        text = re.sub(r"\$(\w+)\(([^)]*)\)", lambda found: macros[found[1]].format(found[2]), text)
        assert "$" not in text
        text = text.replace("now()", f"(now() + interval '{self._hours_later} hours')")
        cursor = self._database.execute(text)
        rows = cursor.fetchall()
        return {column.name: [row[n] for row in rows] for n, column in enumerate(cursor.description)}

    def _prometheus(self, target):
        expression, now = target["expr"].replace("$__rate_interval", "1m"), time.time()
        assert target["instant"] != target["range"]
        if target["instant"]:
            found = self._stack.query(expression)
            return {str(series["metric"]): [float(series["value"][1])] for series in found}
        found = self._stack.query(expression, "query_range", start=now - 300, end=now, step=1)
        named = {
            re.sub(r"\{\{(\w+)\}\}", lambda label, s=series: s["metric"][label[1]], target["legendFormat"]): {
                moment: float(value) for moment, value in series["values"]
            }
            for series in found
        }
        assert len(named) == len(found), f"two series share a legend: {expression}"
        return named


def _series(columns):
    """Grafana's time series format: sorted times, with named columns or with `metric` and `value`."""
    times = columns.pop("time")
    assert all(isinstance(moment, datetime) for moment in times)
    assert times == sorted(times)
    if "metric" not in columns:
        rows = [
            row
            for name, values in columns.items()
            for row in zip([name] * len(times), times, values, strict=True)
        ]
    else:
        assert list(columns) == ["metric", "value"]
        rows = zip(columns["metric"], times, columns["value"], strict=True)
    series = {}
    for name, moment, value in rows:
        assert isinstance(name, str)
        if value is not None:
            series.setdefault(name, {})[moment] = value
    return series


def _check_shape(panel, fields):
    if panel["type"] == "stat":
        [[value]] = fields.values()
        kind = str if panel["options"]["reduceOptions"].get("fields") else float
        assert value is None or isinstance(value, kind), panel["title"]
    elif panel["type"] == "timeseries":
        for series in fields.values():
            assert all(isinstance(value, float) for value in series.values()), panel["title"]
    else:
        assert panel["type"] == "table"
        for column in fields.values():
            assert all(isinstance(cell, str | float | date | None) for cell in column), panel["title"]
