"""From Debian's Mosquitto, through the daemon's own process, to /metrics."""

import json
import subprocess
from datetime import timedelta

from resurs.clock import iso, now
from tests.support.daemons import SOUND_PIPES
from tests.support.mqtt import publish
from tests.support.servers import program
from tests.support.sites import Served, resurs
from tests.support.waiting import wait_for


def message(topic, days_ago, **by_point):
    time = iso(now() - timedelta(days=days_ago))
    readings = [{"point": point, "time": time, "value": value} for point, value in by_point.items()]
    return f"resurs/{topic}", json.dumps(readings)


def survey(days_ago, thickness_mm):
    walls = {str(point): thickness_mm + 0.03 * (point - 5) for point in range(10)}
    return [
        message("N2-101/thickness", days_ago, **walls),
        message("N2-101/hardness", days_ago, **dict.fromkeys(walls, 170)),
    ]


def test_a_thinning_wall_and_a_growing_crack_raise_their_alerts(tmp_path, mosquitto):
    with Served(tmp_path, f'[mqtt]\nurl = "{mosquitto.url}"\n{SOUND_PIPES}') as daemon:
        daemon.wait_until_ready()
        sound = [*survey(200, 10.0), message("W-7/crack_length", 30, weld=1.0)]
        publish(mosquitto, sound)
        wait_for(lambda: daemon.metric("resurs_assets", status="ok") == 2, daemon.alerts)

        # 40 MPa × 60 mm / 8.4 mm = 286 MPa against 1.7 × 170 = 289 MPa; and 2.3 mm is 84% of W-7's 2.74 mm.
        broken = "resurs/W-7/crack_length", '{"value": '
        publish(mosquitto, [broken, *survey(0, 8.4), message("W-7/crack_length", 0, weld=2.3)])
        expected = {("N2-101", "ReliabilityBelowGamma"), ("W-7", "CrackNearCritical")}
        wait_for(lambda: expected <= daemon.alerts(), daemon.alerts)

        assert (
            daemon.metric("resurs_readings_stored_total"),
            daemon.metric("resurs_readings_rejected_total"),
        ) == (42, 1)
        by_command = resurs("assess", "--format", "json", "-c", daemon.config).json()["assets"]
        assert daemon.alerts() == {
            (asset["asset"], alert) for asset in by_command for alert in asset["alerts"]
        }
        check = [program("promtool", "prometheus"), "check", "metrics"]
        lint = subprocess.run(check, input=daemon.get("/metrics")[1], capture_output=True, text=True)
        assert (lint.returncode, lint.stdout + lint.stderr) == (0, "")
        assert daemon.stop() == 0
    assert "Traceback" not in daemon.output()
