"""The service's health."""

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.builders.stat import Panel
from grafana_foundation_sdk.builders.timeseries import Panel as Chart
from grafana_foundation_sdk.models.dashboard import ValueMap, ValueMappingResult

from deploy.grafana.panels import STALE_S, board, chart, figure, now, over_time

_FIRING = 'ALERTS{alertstate="firing",asset="",severity=~"critical|warning"}'

# The fleet shows these two as well, since its other figures are worth nothing if the service is unwell.
SERVICE_ALERTS = (
    "Service alerts",
    "Alerts about Resurs itself. While one fires, the assets' figures may be out of date.",
    "none",
    now(f"count({_FIRING}) or vector(0)"),
    {0: "green", 1: "red"},
)
ASSESSMENT_AGE = (
    "Oldest assessment",
    "How long ago the asset that has waited longest was assessed. Red after two hours.",
    "s",
    now("abs(time() - min(resurs_oldest_assessment_timestamp_seconds))"),
    {0: "green", STALE_S: "red"},
)


def _light(title: str, description: str, expression: str) -> Panel:
    words = ValueMap({"0": ValueMappingResult("no"), "1": ValueMappingResult("yes")})
    return figure(title, description, "none", now(expression), {0: "red", 1: "green"}).mappings([words])


def _rate(counter: str, by: str = "instance") -> str:
    return f"sum by ({by}) (rate({counter}[$__rate_interval]))"


def _ingestion() -> list[Chart]:
    return [
        chart(
            "Readings",
            "Readings a second that were stored, were in the store already, or were refused.",
            "cps",
            *(
                over_time(_rate(f"resurs_readings_{fate}_total", "source"), f"{fate}, {{{{source}}}}")
                for fate in ("stored", "repeated", "rejected")
            ),
        ),
        chart(
            "MQTT messages",
            "Messages a second that each ingester received, and those that held no reading.",
            "cps",
            over_time(_rate("resurs_mqtt_messages_total"), "received, {{instance}}"),
            over_time(_rate("resurs_mqtt_messages_without_reading_total"), "without a reading, {{instance}}"),
        ),
        chart(
            "MQTT buffer",
            "Messages received and not yet committed, as a share of the size at which receiving pauses.",
            "percentunit",
            over_time("resurs_mqtt_buffer_bytes / resurs_mqtt_buffer_limit_bytes", "{{instance}}"),
        ),
        chart(
            "Dropped by the broker",
            "Messages that the broker has dropped since it started, for any client. Only Mosquitto tells.",
            "none",
            over_time("max(resurs_mqtt_broker_dropped_messages)", "dropped"),
        ),
    ]


def _work() -> list[Chart]:
    return [
        chart(
            "Job duration",
            "How long each job's last run took.",
            "s",
            over_time("max by (task) (resurs_job_duration_seconds)", "{{task}}"),
        ),
        chart(
            "Time since a job succeeded",
            "For jobs that are due at intervals: a saw-tooth while they run, a rising line once they stop.",
            "s",
            over_time(
                "time() - max by (task) (resurs_job_last_success_timestamp_seconds "
                "and resurs_job_interval_seconds)",
                "{{task}}",
            ),
        ),
        chart(
            "Processor",
            "Each process's use of one core.",
            "percentunit",
            over_time(_rate('process_cpu_seconds_total{job="resurs"}'), "{{instance}}"),
        ),
        chart(
            "Memory",
            "Each process's resident memory.",
            "bytes",
            over_time('process_resident_memory_bytes{job="resurs"}', "{{instance}}"),
        ),
    ]


def build() -> Dashboard:
    panels = [
        _light("Answering", "Whether every process answers Prometheus.", 'min(up{job="resurs"})'),
        _light("Store usable", "Whether every process can use the store.", "min(resurs_store_up)"),
        _light("Subscribed", "Whether every ingester has its subscriptions.", "min(resurs_mqtt_subscribed)"),
        _light("Scheduler leads", "Whether some scheduler leads.", "max(resurs_scheduler_leader)"),
        _light("Register valid", "Whether the register on disk is in force.", "min(resurs_register_valid)"),
        figure(*ASSESSMENT_AGE),
        chart(
            "Service alerts",
            "The alerts about Resurs itself that were firing. The runbook says what to do about each.",
            "none",
            over_time(f"count by (alertname) ({_FIRING})", "{{alertname}}"),
            over_time(f"count({_FIRING}) or vector(0)", "all"),
        )
        .span(24)
        .decimals(0)
        .min(0),
        *(panel.min(0) for panel in _ingestion() + _work()),
    ]
    return board("service", "The health of Resurs itself.", "now-6h", "now", panels)
