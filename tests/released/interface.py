"""Lists the names that users' programs, dashboards and settings rely on. Each list is sorted text."""

import csv
import dataclasses
import importlib
import inspect
import json
import pkgutil
import re
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families
from typer.main import get_command

import resurs.methods
from resurs.cli.app import app
from tests.released.contents import AS_OF, query
from tests.support.servers import Mosquitto
from tests.support.sites import QuicklyServed
from tests.support.sites import resurs as run
from tests.support.waiting import wait_for

_RULES = Path(__file__).parents[2] / "deploy/prometheus/rules"
_PAGES = "/ /asset?id=W-7 /report?id=W-7&download=1 /ingestion /api /healthz /readyz /metrics /openapi.json"
_SAMPLE = "hours,failed,count\n1210,1,1\n2850,1,1\n3390,1,1\n4120,1,1\n4700,1,1\n5000,0,10\n"


def commands(group=None, path="resurs"):
    """Each command, each flag, each choice of a flag, and the place of each argument."""
    group = group or get_command(app)
    found = [path]
    arguments = [parameter for parameter in group.params if parameter.param_type_name == "argument"]
    found += [f"{path} <argument {number}>" for number in range(1, len(arguments) + 1)]
    for option in (parameter for parameter in group.params if parameter not in arguments):
        found += [f"{path} {flag}" for flag in (*option.opts, *option.secondary_opts)]
        usage, _ = option.get_help_record(group.context_class(group)) or ("", "")
        choices = re.findall(r"\w+(?=\|)|(?<=\|)\w+", usage)
        found += [f"{path} {option.opts[0]} {choice}" for choice in choices]
        found += [f"{path} ${option.envvar}"] if option.envvar else []
    for name, command in getattr(group, "commands", {}).items():
        found += commands(command, f"{path} {name}")
    return sorted(found)


def outputs(config):
    """The JSON fields and CSV columns of the commands and snapshots. It changes the store."""
    folder = config.parent
    (folder / "sample.csv").write_text(_SAMPLE)
    (folder / "more.csv").write_text("asset,point,date,thickness\nW-8,p9,2024-07-01,9.5\nW-8,p8,never,9\n")
    (folder / "events.csv").write_text("asset,event,date\nW-8,removed,2024-08-01\n")
    site = "-c", config
    scatter = "--strength-cov", 0.1, "--load-cov", 0.1, "--probability", 0.999
    lines = {
        "assess": ("assess", "--as-of", AS_OF, *site),
        "assess ASSET": ("assess", "N2-101", "W-7", "--as-of", AS_OF, *site),
        "backtest": ("backtest", "--dates", 4, *site),
        "readings": ("readings", "--audit", *site),
        "imports": ("imports", *site),
        "rejects": ("rejects", *site),
        "rejects --retry": ("rejects", "--retry", *site),
        "record": ("record", *site),
        "record --file": ("record", "--file", folder / "events.csv", *site),
        "import": ("import", folder / "more.csv", *site),
        "mqtt try": ("mqtt", "try", "resurs/W-7/thickness/p1", "9.5", *site),
        "life": ("life", folder / "sample.csv", "--at", 3000, "--age", 2000),
        "life --kind": ("life", "--kind", "water line", "--as-of", AS_OF, *site),
        "design": ("design", "--diameter", "10+-0.1", "--strength", "140 MPa", *scatter),
    }
    found = set()
    for name, line in lines.items():
        as_json, as_csv = run(*line, "--format", "json"), run(*line, "--format", "csv")
        assert as_json.out, as_json.err
        found |= {*_fields(f"{name}: ", as_json.json()), *_columns(name, as_csv.out)}
    run("export", "--as-of", AS_OF, "--folder", folder / "written", *site)
    for path in (folder / "written").glob("*.json"):
        found |= set(_fields("export: ", json.loads(path.read_text(encoding="utf-8"))))
    for path in (folder / "written").glob("*.csv"):
        found |= set(_columns("export", path.read_text(encoding="utf-8-sig")))
    return sorted(found)


def _fields(path, value):
    if isinstance(value, list):
        for item in value:
            yield from _fields(f"{path}[]", item)
    elif isinstance(value, dict) and not path.endswith(".reasons"):  # its keys are the alerts of the day
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _fields(f"{path}.{key}", item)


def _columns(name, text):
    return [f"{name} as CSV: {column}" for column in next(csv.reader(text.splitlines()))]


def served(folder, register, store_url):
    """The routes, the API's parameters and fields, and the metrics with their labels, of `resurs serve`."""
    folder.mkdir()
    with Mosquitto(folder) as broker:
        settings = f'[mqtt]\nurl = "{broker.url}"\n[export]\nformats = ["json"]\n{register}'
        with QuicklyServed(folder, settings, store_url) as service:
            service.wait_until_ready()
            wait_for(lambda: service.metric("resurs_job_up", task="assess_all"), service.output)
            found = [f"GET {page}" for page in _PAGES.split() if service.get(page)[0] == 200]
            found += _api(json.loads(service.get("/openapi.json")[1]))
            found += _metrics(service.get("/metrics")[1])
    return sorted(set(found))


def _metrics(text):
    for family in text_string_to_metric_families(text):
        if family.name.startswith("resurs_"):
            yield f"{family.type} {family.name}"
            labels = (label for sample in family.samples for label in sample.labels)
            yield from (f"{family.type} {family.name}{{{label}}}" for label in labels)


def _api(document):
    for route, operations in document["paths"].items():
        if operation := operations.get("get"):
            yield from (f"GET {route}?{parameter['name']}" for parameter in operation.get("parameters", ()))
            for answer in operation["responses"]["200"].get("content", {}).values():
                yield from _described(f"GET {route}: ", answer["schema"], document["components"]["schemas"])


def _described(path, schema, components):
    """The fields of a JSON schema, by their paths. The names of its classes are no part of them."""
    if "$ref" in schema:
        schema = components[schema["$ref"].rpartition("/")[2]]
    yield from (f"{path} = {choice}" for choice in schema.get("enum", ()))
    for variant in schema.get("anyOf", ()):
        yield from _described(path, variant, components)
    if "items" in schema:
        yield from _described(f"{path}[]", schema["items"], components)
    for key, field in schema.get("properties", {}).items():
        yield f"{path}.{key}"
        yield from _described(f"{path}.{key}", field, components)


def alert_rules():
    texts = (path.read_text(encoding="utf-8") for path in _RULES.glob("*.yml"))
    return sorted({name for text in texts for name in re.findall(r"- alert: (\w+)", text)})


def view_columns(store_url, views):
    return sorted(f"{view}.{column}" for view in views for column in query(store_url, view)[0])


def python_api():
    """Every public name of `resurs.methods`, with its `signature`."""
    found = {}
    for entry in pkgutil.iter_modules(resurs.methods.__path__, "resurs.methods."):
        module = importlib.import_module(entry.name)
        defined = re.findall(
            r"^(?:def |class )?([A-Za-z]\w*) ?[(:=]", inspect.getsource(module), re.MULTILINE
        )
        for name in (name for name in defined if hasattr(module, name)):
            thing = getattr(module, name)
            found[f"{entry.name}:{name}"] = signature(thing)
            if inspect.isclass(thing) and thing.__module__ == entry.name:
                members = (member for member in members_of(thing) if not member.startswith("_"))
                found |= {f"{entry.name}:{name}.{m}": signature(getattr(thing, m, None)) for m in members}
    return dict(sorted(found.items()))


def members_of(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    ours = [base for base in kind.__mro__ if base.__module__.startswith("resurs")]
    return {*fields, *(name for base in ours for name in vars(base))}


def signature(thing):
    """Such as "a, b=, *, c=", where = marks a default. None for what is not a function or class of ours."""
    if not callable(thing) or not getattr(thing, "__module__", "").startswith("resurs"):
        return None
    parameters = inspect.signature(thing).parameters.values()
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...) for p in parameters
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "")[1:-1]
