"""The rules, their cases and the runbook keep in step with each other and with the exporter."""

import re
import subprocess

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from resurs.assess.runners import Cluster
from resurs.daemon.leader_jobs import LeaderJobs
from resurs.daemon.runtime import Runtime
from resurs.health import Health
from resurs.ingest.mqtt.metrics import Metrics
from resurs.results.assessment import Alert
from resurs.settings import Settings
from resurs.store import Store
from tests.support.compose import DEPLOY, ROOT
from tests.support.servers import program

RULE_FILES = sorted((DEPLOY / "prometheus/rules").iterdir())
CASE_FILES = sorted((DEPLOY / "prometheus/tests").iterdir())
RULES = [
    rule for path in RULE_FILES for g in yaml.safe_load(path.read_text())["groups"] for rule in g["rules"]
]
ALERTS = {rule["alert"]: rule for rule in RULES if "alert" in rule}
RUNBOOK = (ROOT / "docs/runbook.md").read_text(encoding="utf-8")


@pytest.fixture
def exported(stack, tmp_path):
    """The labels of every metric of a running site, of a mapping, and of a scheduler with a cluster."""
    stack.wait(lambda: "resurs_mqtt_broker_dropped_messages" in stack.metrics())
    health = Health()
    Metrics(health, 1).show_mappings(["any"])
    with Store.open(Settings.model_validate({"store": {"url": f"sqlite:///{tmp_path}/resurs.db"}})) as store:
        LeaderJobs(Runtime(None, store, health, None, None), Cluster("never used")).close()
    families = [*health.registry.collect(), *text_string_to_metric_families(stack.metrics())]
    return {
        s.name: set(s.labels) for family in families for s in family.samples if s.name.startswith("resurs_")
    }


@pytest.mark.parametrize("cases", CASE_FILES, ids=lambda path: path.stem)
def test_promtool_passes_the_cases(cases):
    done = subprocess.run(
        [program("promtool", "prometheus"), "test", "rules", cases], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_each_asset_alert_has_a_rule():
    for alert in Alert:
        assert ALERTS[alert]["expr"] == f'asset:resurs_alert:held{{alert="{alert}"}}'


def test_each_rule_fires_in_some_case():
    cases = [case for path in CASE_FILES for case in yaml.safe_load(path.read_text())["tests"]]
    fired = {check["alertname"] for case in cases for check in case["alert_rule_test"] if check["exp_alerts"]}
    assert fired == ALERTS.keys()


def test_the_runbook_has_each_alert_with_its_severity():
    entries = dict(re.findall(r"^### (\w+)\n\n(\w+)", RUNBOOK.partition("\n## Metrics")[0], flags=re.M))
    assert entries.keys() == ALERTS.keys()
    for name, rule in ALERTS.items():
        severity = rule["labels"]["severity"] if "labels" in rule else Alert(name).severity
        assert severity in ("none", entries[name].lower()), name


def test_the_runbook_has_each_metric_with_its_labels(exported):
    rows = re.findall(r"^\| `([\w:]*resurs_[\w:]+)` \|([\w, ]+)\|", RUNBOOK, flags=re.M)
    listed = {name: set(re.findall(r"\w+", labels)) for name, labels in rows}
    assert {name: labels for name, labels in listed.items() if ":" not in name} == exported
    assert {name for name in listed if ":" in name} == {rule["record"] for rule in RULES if "record" in rule}


def test_the_rules_and_the_runbook_name_what_a_site_exports(stack, exported):
    """A misspelt metric or task would pass its case, and never fire."""
    rules = "".join(path.read_text() for path in RULE_FILES)
    tasks = set(re.findall(r'task="(\w+)"', stack.metrics()))
    assert set(re.findall(r"(?<![\w:])resurs_\w+", rules)) <= exported.keys()
    assert set(re.findall(r'task="(\w+)"', rules)) <= tasks
    assert not [task for task in tasks if f"`{task}`" not in RUNBOOK]
    for foreign in set(re.findall(r"\b(?:alertmanager|process)_\w+", rules)):
        assert stack.query(foreign), foreign
