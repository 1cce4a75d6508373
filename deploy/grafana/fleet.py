"""The fleet with its alerts."""

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.builders.stat import Panel
from grafana_foundation_sdk.builders.timeseries import Panel as Chart

from deploy.grafana.panels import (
    COLOURS,
    DATE,
    PRESENT_STATUS,
    STATUS,
    WRAPPED,
    YEARS,
    Sql,
    board,
    chart,
    colour,
    figure,
    listing,
    now,
    over_time,
)
from deploy.grafana.service import ASSESSMENT_AGE, SERVICE_ALERTS
from resurs.results.alerts import Alert

_LINK = {
    "links": [{"title": "Open the asset", "url": "/d/resurs-asset?var-asset=${__value.raw:percentencode}"}]
}

_TILE = 3  # of the 24 columns

_STATUSES = {
    "critical": "Assets with a critical alert.",
    "unknown": "Assets that cannot be assessed. They are not known to be sound.",
    "warning": "Assets with warnings alone.",
    "ok": "Assets with no alert.",
}

_ALERTS = """
    SELECT asset AS "Asset", severity AS "Severity", alert AS "Alert", raised_at AS "Since",
        reason AS "Reason"
    FROM v_alerts WHERE cleared_at IS NULL ORDER BY severity, asset, alert"""

_ASSETS = f"""
    SELECT asset AS "Asset", name AS "Name", system AS "System", {PRESENT_STATUS} AS "Status",
        residual_life_years AS "Residual life", governed_by AS "Governed by", probability_now AS "P now",
        gamma AS "γ", next_inspection AS "Next inspection", as_of AS "Assessed"
    FROM v_assessments WHERE NOT removed
    ORDER BY array_position(ARRAY['critical', 'unknown', 'warning', 'ok'], status),
        residual_life_years NULLS FIRST, asset"""


def _assets_with(alert: Alert) -> Panel:
    """The count is zero only while Resurs reports, and otherwise unknown."""
    count = f'count(max by (asset) (resurs_alert{{alert="{alert}"}})) or 0 * max(resurs_assets)'
    description = f"How many assets have this {alert.severity} alert. The runbook says what to do."
    steps = {0: "text", 1: COLOURS[alert.severity]}
    return figure(alert.value, description, "none", now(count), steps).span(_TILE).height(3)


def _flaws() -> list[Chart]:
    legend = "{{asset}} {{point}}"
    charts = [
        chart(
            "Surface cracks: usage",
            "The ten that are nearest to failing, which a crack does at a usage of 1.",
            "none",
            over_time("topk(10, max by (asset, point) (resurs_crack_usage_ratio))", legend),
        ),
        chart(
            "Surface cracks: depth",
            "The ten deepest, each as a share of its critical depth.",
            "percentunit",
            over_time(
                "topk(10, max by (asset, point) "
                "(resurs_crack_depth_meters / resurs_crack_critical_depth_meters))",
                legend,
            ),
        ),
        chart(
            "Thinned areas: safe pressure",
            "The ten weakest, each as a share of its working pressure. Under 100% it is critical.",
            "percentunit",
            over_time(
                "bottomk(10, min by (asset, point) "
                "(resurs_metal_loss_safe_pressure_pascals / resurs_metal_loss_working_pressure_pascals))",
                legend,
            ),
        ),
    ]
    return [one.span(8).min(0).no_value("None is reported") for one in charts]


def build() -> Dashboard:
    counts = [
        figure(
            status.upper() if status == "ok" else status.title(),
            description,
            "none",
            now(f'max(resurs_assets{{status="{status}"}})'),
            {0: "text", 1: COLOURS[status]},
        )
        for status, description in _STATUSES.items()
    ]
    alerts = list(map(_assets_with, Alert))
    alerts[-1].span(_TILE + -len(alerts) * _TILE % 24)  # it fills its row
    panels = [
        *counts,
        figure(*SERVICE_ALERTS),
        figure(*ASSESSMENT_AGE),
        *alerts,
        listing(
            "Alerts",
            "The alerts that stand, critical ones first, each with its present reason.",
            Sql(_ALERTS),
            {"Asset": _LINK, "Severity": STATUS, "Reason": {**WRAPPED, "custom.minWidth": 500}},
        ).height(10),
        listing(
            "Assets",
            "Every asset in service, worst first. An empty cell is not known. A status that is not critical "
            "reads 'out of date' two hours after its assessment.",
            Sql(_ASSETS),
            {
                "Asset": _LINK,
                "Status": STATUS,
                "Residual life": {"unit": YEARS, "decimals": 2},
                "P now": {"decimals": 5},
                "Next inspection": {"unit": DATE},
                "Assessed": {"unit": "dateTimeFromNow"},
            },
        ).height(14),
        chart(
            "Assets by status",
            "How many assets were in each status. A gap means that Resurs was not reporting.",
            "none",
            over_time('max by (status) (resurs_assets{status!="removed"})', "{{status}}"),
            styles={status: colour(COLOURS[status]) for status in _STATUSES},
        ).decimals(0),
        chart(
            "Shortest residual lives",
            "The ten shortest lives at each moment. An asset whose life is not known is absent.",
            YEARS,
            over_time(
                "bottomk(10, min by (asset) (resurs_residual_life_seconds)) / 86400 / 365.25", "{{asset}}"
            ),
        ).min(0),
        *_flaws(),
    ]
    return board("fleet", "Every asset's status and alerts.", "now-7d", "now", panels)
