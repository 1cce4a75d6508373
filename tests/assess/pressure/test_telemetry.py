"""From a logger's table and a broker to the running service's result."""

import json

from resurs.clock import iso
from resurs.daemon.service import Daemon
from resurs.site import load_site
from tests.support.mqtt import publish
from tests.support.pressure import telemetry
from tests.support.sites import PIPES, resurs, write_site
from tests.support.waiting import wait_for

FILLING_BAR = [0, 100, 200, 200, 100, 0]


def test_a_stream_with_a_late_part_and_a_false_peak_is_counted_once_that_is_retracted(tmp_path, mosquitto):
    settings = f'[mqtt]\nurl = "{mosquitto.url}"\n[export]\nformats = ["json"]\n{PIPES}'
    config = write_site(tmp_path, settings)
    stream = [(iso(time), bar) for *_, time, bar in telemetry("W-7", FILLING_BAR * 30, "2024-01-01", 30)]
    rows = "".join(f"{time},{bar}\n" for time, bar in stream[:100])
    (tmp_path / "logger.csv").write_text(f"time,pressure [bar]\n{rows}")
    live = [*stream[100:], ("2024-01-04T00:10:00Z", 999)]
    messages = [
        ("resurs/W-7/pressure", json.dumps({"time": t, "value": bar, "unit": "bar"})) for t, bar in live
    ]

    with Daemon(load_site(config)) as daemon:

        def state():
            result = daemon.store.results.current().get("W-7")
            return result and (round(result.equivalent_cycles or 0, 6), "OverPressure" in result.alerts)

        wait_for(lambda: not daemon.problems())
        publish(mosquitto, messages)
        wait_for(lambda: state() and state()[1], state)
        assert resurs("import", tmp_path / "logger.csv", "--asset", "W-7", "-c", config).code == 0
        advice = daemon.store.results.current()["W-7"].reasons["OverPressure"].partition("Choose it with ")[2]
        assert resurs("retract", "W-7", *advice[:-1].split(), "--reason", "A fault", "-c", config).code == 0
        wait_for(lambda: state() == (30, False), state)

    earlier = resurs("assess", "W-7", "--as-of", "2024-01-02T01:00", "--format", "json", "-c", config)
    assert earlier.json()["assets"][0]["equivalent_cycles"] == 8.5
    assert "full cycles 30.0" in resurs("assess", "W-7", "-c", config).out
    resurs("report", "W-7", "-o", tmp_path / "report.html", "-c", config)
    assert "Chart: Pressure" in (tmp_path / "report.html").read_text(encoding="utf-8")
