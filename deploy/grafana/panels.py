"""The kinds of query and panel that the dashboards are made of."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, Self

from grafana_foundation_sdk.builders import common, dashboard, prometheus, stat, table, timeseries
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.cog.runtime import UnknownDataquery
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.common import DataSourceRef, GraphDrawStyle, VisibilityMode

METRICS = DataSourceRef("prometheus", "${metrics}")
STORE = DataSourceRef("grafana-postgresql-datasource", "${store}")

# Grafana's own units would turn 1,200 mm into metres.
YEARS, MM, MPA = "suffix: years", "suffix: mm", "suffix: MPa"
DATE = "time:YYYY-MM-DD"
COLOURS = {"critical": "red", "unknown": "purple", "warning": "orange", "ok": "green", "removed": "gray"}
COLOURS["out of date"] = COLOURS["unknown"]

STALE_S = 7200  # twice the default of assess.every
# SQL for the status in v_assessments. The store keeps its last results while Resurs is stopped.
PRESENT_STATUS = f"""CASE WHEN removed THEN 'removed'
    WHEN status <> 'critical' AND abs(extract(epoch FROM now() - as_of)) > {STALE_S} THEN 'out of date'
    ELSE status END"""

Style = Mapping[str, Any]  # a field's properties, by Grafana's ids

STATUS: Style = {
    "custom.cellOptions": {"type": "color-text"},
    "mappings": [model.ValueMap({word: model.ValueMappingResult(color=c) for word, c in COLOURS.items()})],
}
WRAPPED: Style = {"custom.cellOptions": {"type": "auto", "wrapText": True}, "custom.wrapText": True}
DOTS: Style = {"custom.drawStyle": "points", "custom.pointSize": 6}
DASHED: Style = {"custom.lineStyle": {"fill": "dash", "dash": [8, 6]}, "custom.showPoints": "never"}


def colour(name: str) -> dict[str, Any]:
    return {"color": {"mode": "fixed", "fixedColor": name}}


class Sql:
    """A query of the views. The SDK has no builder for PostgreSQL."""

    def __init__(self, text: str, format: str = "table") -> None:
        self._query = {"rawSql": " ".join(text.split()), "format": format, "editorMode": "code"}

    def ref_id(self, name: str) -> Self:
        self._query["refId"] = name
        return self

    def build(self) -> UnknownDataquery:
        return UnknownDataquery({**self._query, "rawQuery": True})


def series(text: str) -> Sql:
    return Sql(text, "time_series")


def now(expression: str, legend: str = "") -> prometheus.Dataquery:
    return prometheus.Dataquery().expr(expression).legend_format(legend).instant()


def over_time(expression: str, legend: str) -> prometheus.Dataquery:
    return prometheus.Dataquery().expr(expression).legend_format(legend).range()


def chosen(variable: str) -> str:
    """SQL for the text of a variable.

    Grafana's `sqlstring` format garbles a double quote, and its macros act inside strings. Percent-encoded,
    a name holds nothing that Grafana or SQL would read, so it travels that way and is decoded here.
    """
    return f"""(SELECT convert_from(string_agg(
        CASE length(c[1]) WHEN 1 THEN c[1]::bytea ELSE decode(right(c[1], 2), 'hex') END, ''), 'UTF8')
        FROM regexp_matches('${{{variable}:percentencode}}', '%..|.', 'g') AS c)"""


ITS = f"asset = {chosen('asset')}"  # the rows of the asset that is shown


def end_of(life: str) -> str:
    """SQL for when a life ends. One that has run out, or stops at 100 years, gives no date."""
    return f"as_of + nullif(nullif({life}, 0), 100) * interval '8766 hours'"


def _described(panel: Any, title: str, description: str, unit: str, queries: Sequence[Any]) -> Any:
    panel.title(title).description(description).unit(unit)
    panel.datasource(STORE if isinstance(queries[0], Sql) else METRICS)
    return panel.targets([query.ref_id(chr(ord("A") + n)) for n, query in enumerate(queries)])


def _styled(panel: Any, styles: Mapping[str, Style] | None) -> Any:
    for field, style in (styles or {}).items():
        panel.override_by_name(field, [model.DynamicConfigValue(*setting) for setting in style.items()])
    return panel


def _steps(base: str, steps: Mapping[float, str]) -> dashboard.ThresholdsConfig:
    thresholds = [model.Threshold(None, base), *(model.Threshold(*step) for step in steps.items())]
    return dashboard.ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps(thresholds)


def figure(
    title: str, description: str, unit: str, query: Any, steps: Mapping[float, str] | None = None
) -> stat.Panel:
    """One number, coloured from each step upwards. A missing one reads "unknown", and is never green."""
    panel = _described(stat.Panel(), title, description, unit, [query]).span(4).height(4).no_value("unknown")
    panel.reduce_options(common.ReduceDataOptions().calcs(["last"]))
    return panel.thresholds(_steps(COLOURS["unknown"], steps or {0: "text"}))


def word(title: str, description: str, query: Sql) -> stat.Panel:
    panel = figure(title, description, "string", query).thresholds(_steps("text", {}))
    panel.reduce_options(common.ReduceDataOptions().calcs(["last"]).fields("/.*/"))
    return panel.mappings(STATUS["mappings"])


def listing(
    title: str, description: str, query: Sql, styles: Mapping[str, Style] | None = None
) -> table.Panel:
    panel = _described(table.Panel(), title, description, "none", [query]).span(24).height(8)
    return _styled(panel.filterable(True), styles)


def chart(
    title: str, description: str, unit: str, *queries: Any, styles: Mapping[str, Style] | None = None
) -> timeseries.Panel:
    panel = _described(timeseries.Panel(), title, description, unit, queries).span(12).height(9)
    panel.draw_style(GraphDrawStyle.LINE).show_points(VisibilityMode.AUTO)
    panel.legend(common.VizLegendOptions().show_legend(True))
    # In the store, each series has times of its own. In Prometheus, a gap is an outage and must show.
    return _styled(panel.span_nulls(isinstance(queries[0], Sql)), styles)


def board(name: str, description: str, start: str, end: str, panels: Sequence[Any]) -> dashboard.Dashboard:
    result = dashboard.Dashboard(f"Resurs {name}").uid(f"resurs-{name}").description(description)
    result.tags(["resurs"]).timezone("utc").time(start, end).refresh("1m")
    others = dashboard.DashboardLink("Resurs").type(model.DashboardLinkType.DASHBOARDS).tags(["resurs"])
    result.link(others.placement(None))  # the SDK's default folds them into a menu
    for variable, source in (("metrics", METRICS), ("store", STORE)):
        if any(panel.build().datasource is source for panel in panels):
            default = model.VariableOption(text=f"Resurs {variable}", value=f"resurs-{variable}")
            choice = dashboard.DatasourceVariable(variable).label(variable.title())
            result.with_variable(choice.type(source.type_val).current(default))
    for number, panel in enumerate(panels, 1):
        result.with_panel(panel.id(number))
    return result


def as_json(built: dashboard.Dashboard) -> str:
    document = json.loads(JSONEncoder().encode(built.build())) | {"id": None}
    return json.dumps(document, indent=1, sort_keys=True, ensure_ascii=False) + "\n"
