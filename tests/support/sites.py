"""A site in a folder, with its command line and its daemon."""

import json
import sys
import urllib.error
import urllib.request
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
from prometheus_client.parser import text_string_to_metric_families

from resurs.cli.app import main
from resurs.clock import to_us
from resurs.ingest.intake import Intake
from resurs.ingest.labels import Label
from resurs.ingest.validation import Candidates
from resurs.records import Reject, SourceKind
from resurs.register.assets import Register
from tests.support.batches import at
from tests.support.forked import ForkedServer
from tests.support.servers import Server, free_port
from tests.support.waiting import wait_for

PIPES = """
[[asset]]
id = "N2-101"
name = "Nitrogen main"
material = "08Kh18N10T"
pressure = "40 MPa"
radius = "60 mm"
wall = "10 mm"
gamma = 0.98

[[asset]]
id = "W-7"
name = "Water line"
material = "St3"
pressure = "20 MPa"
radius = "60 mm"
wall = "10 mm"
paris_c = "1e-8 mm"
paris_n = 4
cycles_per_year = 2000
"""

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def write_site(folder, text=PIPES, store_url="sqlite:///resurs.db", port=0):
    """Settings in `folder`. `text` follows the [http] section, so it may start with more of its keys."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "resurs.toml"
    head = f'[store]\nurl = "{store_url}"\n\n[http]\nlisten = "127.0.0.1:{port}"\n'
    path.write_text(head + text, encoding="utf-8")
    return path


def resurs(*arguments):
    """Runs the command in this process. The result has `code`, `out`, `err` and `json()`."""
    out, err, code = StringIO(), StringIO(), 0
    with patch("sys.argv", ["resurs", *map(str, arguments)]), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    if isinstance(code, str):
        code = print(code, file=err) or 1
    return SimpleNamespace(
        code=code, out=out.getvalue(), err=err.getvalue(), json=lambda: json.loads(out.getvalue())
    )


def candidates(readings, deliveries=None):
    """From `(asset, quantity, point, time, value[, unit])`, as in tests.support.batches."""
    return Candidates(
        labels=[Label(*row[:3], row[5] if len(row) > 5 else "") for row in readings],
        index=np.arange(len(readings)),
        time_us=np.array([to_us(at(row[3])) for row in readings], dtype=np.int64),
        value=np.array([row[4] for row in readings], dtype=np.float64),
        delivery=np.array(deliveries or [0] * len(readings), dtype=np.int64),
        stamped=np.zeros(len(readings), dtype=bool),
    )


def take(store, source, readings, deliveries=None, **options):
    def refuse(row, reason):
        return Reject(f"row {row}", reason, repr(readings[row]).encode())

    return Intake(store, Register()).take(source, candidates(readings, deliveries), refuse, **options)


def put(store, readings, name="survey.csv", **options):
    """Stores the readings as one import. The outcome has its `source`."""
    source = store.sources.begin(SourceKind.IMPORT, name, name)
    outcome = take(store, source, readings, **options)
    outcome.source = store.sources.finish(source)
    return outcome


def get(url, headers=None):
    """The status and the text of an answer; no status while nothing listens."""
    try:
        with _DIRECT.open(urllib.request.Request(url, headers=headers or {}), timeout=30) as answer:
            return answer.status, answer.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
    except OSError:
        return None, ""


def samples(text, name, /, **labels):
    """The samples of a metric that have these labels."""
    lines = "".join(line for line in text.splitlines(keepends=True) if line.startswith(name))
    found = (sample for family in text_string_to_metric_families(lines) for sample in family.samples)
    return [sample for sample in found if sample.name == name and labels.items() <= sample.labels.items()]


class Served(Server):
    """`resurs serve` in a process of its own."""

    def __init__(self, folder, text=PIPES, store_url="sqlite:///resurs.db", arguments=(), **options):
        port = free_port()
        self.config, self.url = write_site(folder, text, store_url, port), f"http://127.0.0.1:{port}"
        command = [sys.executable, "-m", "resurs", "serve", "-c", self.config, *arguments]
        super().__init__(command, port, folder / "resurs.log", **options)

    def get(self, path):
        return get(self.url + path)

    def ready(self):
        return self.get("/healthz")[0] == 200

    def wait_until_ready(self):
        wait_for(lambda: self.get("/readyz")[0] == 200, self.output)
        return self

    def metric(self, name, **labels):
        """The sum of the metric's samples with these labels, or None if there are none."""
        found = samples(self.get("/metrics")[1], name, **labels)
        return sum(sample.value for sample in found) if found else None

    def alerts(self):
        found = samples(self.get("/metrics")[1], "resurs_alert")
        return {(sample.labels["asset"], sample.labels["alert"]) for sample in found}


class QuicklyServed(Served, ForkedServer):
    """The same, but for the imports at each start: see forked.py."""
