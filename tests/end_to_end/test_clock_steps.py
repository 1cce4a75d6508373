"""The daemon under libfaketime, which sets its wall clock and leaves the monotonic one alone."""

from datetime import timedelta

from resurs.clock import now
from tests.support.daemons import JSON_ONLY
from tests.support.mqtt import publish
from tests.support.servers import on_the_clock_in
from tests.support.sites import Served
from tests.support.waiting import wait_for

PIPE = 'material = "St3"\npressure = "4 MPa"\nradius = "60 mm"\nwall = "10 mm"\nmin_thickness = "6 mm"\n'
REGISTER = "".join(f'[[asset]]\nid = "{name}"\n{PIPE}' for name in "AB")


def test_work_goes_on_when_the_clock_is_set_a_year_on_and_then_back(tmp_path, mosquitto):
    offset_file = tmp_path / "offset"
    offset_file.write_text("+0")

    def set_clock(offset):
        (tmp_path / "next").write_text(f"{offset.total_seconds():+.0f}")
        (tmp_path / "next").replace(offset_file)
        wait_for(lambda: is_assessed_at(now() + offset), daemon.output)

    def is_assessed_at(time):
        return (
            abs((daemon.metric("resurs_oldest_assessment_timestamp_seconds") or 0) - time.timestamp()) < 600
        )

    text = f'[mqtt]\nurl = "{mosquitto.url}"\n{JSON_ONLY}{REGISTER}'
    with Served(tmp_path, text, env=on_the_clock_in(offset_file)) as daemon:
        daemon.wait_until_ready()
        set_clock(timedelta(days=365))
        publish(mosquitto, [("resurs/A/thickness/1", "9.9")])
        wait_for(lambda: daemon.metric("resurs_wall_thickness_meters", asset="A"), daemon.output)

        set_clock(timedelta(hours=-1))
        wait_for(lambda: ("A", "ReadingSuspect") in daemon.alerts(), daemon.alerts)
        publish(mosquitto, [(f"resurs/{asset}/thickness/1", "4") for asset in "AB"])
        wait_for(lambda: daemon.metric("resurs_alert", alert="WallBelowMinimum") == 2, daemon.alerts)
        assert daemon.metric("process_resident_memory_bytes") < 500e6  # 158 million runs were skipped
        assert daemon.stop() == 0
