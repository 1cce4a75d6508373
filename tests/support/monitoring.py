"""The whole deployment, fed by the demo profile, with a webhook that keeps its notifications."""

import base64
import json
import subprocess
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import urlencode

from tests.support.compose import WEBHOOK, Compose
from tests.support.sites import get
from tests.support.waiting import wait_for

# A name that each of SQL, PromQL, Go's templates and Grafana's macros would read as its own.
ODD = """Ø'x" \\ {{ 1 }} ${a} $__timeTo() 5%"""
FLAWED = "Flawed"
SENSOR = "T-302"  # an MQTT user named after an asset


class Monitored(Compose):
    def __init__(self):
        super().__init__(SENSOR)
        self.notifications = []

    def start(self):
        self.enter_context(_webhook(self.ports[WEBHOOK], self.notifications))
        for name in ("alertmanager", "prometheus", "mosquitto", "postgres", "resurs", "demo"):
            self.up(name)
        self.wait(lambda: self.query('resurs_assets{status="removed"} > 0'))  # events are the last to be fed
        self.wait(lambda: self.query('resurs_readings_stored_total{source="mqtt"} > 0'))
        self._add_flawed_pipe()
        return self

    def _add_flawed_pipe(self):
        """It has a surface crack, a thinned area and a pressure sensor, which have metrics of their own."""
        yesterday = datetime.now(UTC).replace(hour=0) - timedelta(days=1)

        def send(topic, values, step):
            times = [yesterday - step * n for n in reversed(range(len(values)))]
            readings = [
                {"time": t.isoformat(), "value": value} for t, value in zip(times, values, strict=True)
            ]
            self.publish(f"resurs/{FLAWED}/{topic}", readings)

        year = timedelta(days=365)
        send("crack_depth/weld", [2.0, 2.3, 2.7, 3.2], year)
        send("thickness/pit", [8.9, 8.3, 7.6, 7.0], year)
        send("thickness/bend", [10.0, 9.8, 9.6, 9.4], year)
        send("pressure", [0, 10, 0, 10, 0, 11.5, 0], timedelta(hours=1))
        pipe = {"material": "St3", "pressure": "10 MPa", "outer_diameter": "130 mm", "wall": "10 mm"}
        steel = {"tensile_strength": "370 MPa", "toughness": "100 MPa*m^0.5", "min_thickness": "5 mm"}
        self.register(FLAWED, '[[asset.point]]\nid = "pit"\nflaw_length = "60 mm"\n', **pipe, **steel)
        self.wait(
            lambda: self.query(f'resurs_metal_loss_safe_pressure_pascals{{asset="{FLAWED}"}} offset 2s')
        )

    def wait(self, condition):
        return wait_for(condition, lambda: "\n".join(s.output()[-1500:] for s in self.servers.values()))

    def register(self, asset, points="", **keys):
        lines = (f"{key} = {json.dumps(value)}\n" for key, value in {"id": asset, **keys}.items())
        with (self.folder / "site/resurs.toml").open("a", encoding="utf-8") as settings:
            settings.write(f"\n[[asset]]\n{''.join(lines)}{points}")
        self.wait(lambda: self.query(f"resurs_asset_info{{asset={json.dumps(asset)}}}"))

    def mqtt(self, client, user, *arguments):
        """Runs mosquitto_pub or mosquitto_sub, and gives what it said."""
        login = ["-u", user, "-P", self.secret(f"mqtt/{user}")] if user else []
        address = ["-h", "127.0.0.1", "-p", str(self.ports["mosquitto"]), "-V", "5", "-q", "1"]
        done = subprocess.run(
            [client, *address, *login, *arguments], capture_output=True, text=True, timeout=30
        )
        return done.stdout + done.stderr

    def publish(self, topic, payload, user="gateway"):
        return self.mqtt("mosquitto_pub", user, "-t", topic, "-m", json.dumps(payload))

    def query(self, expression, route="query", **parameters):
        parameters = urlencode({"query": expression, **parameters})
        status, text = get(f"{self.url('prometheus')}/api/v1/{route}?{parameters}")
        assert status == 200, (expression, text)
        return json.loads(text)["data"]["result"]

    def metrics(self):
        login = base64.b64encode(f"resurs:{self.secret('http')}".encode()).decode()
        return get(f"{self.url('resurs')}/metrics", {"Authorization": f"Basic {login}"})[1]

    def notified(self, asset, alert=None, status="firing"):
        """The alerts of this asset that the webhook was told of."""
        return [
            told
            for notification in list(self.notifications)
            for told in notification["alerts"]
            if told["labels"].get("asset") == asset
            and alert in (None, told["labels"]["alertname"])
            and told["status"] == status
        ]


@contextmanager
def _webhook(port, notifications):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            notifications.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()
