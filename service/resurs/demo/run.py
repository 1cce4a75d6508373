"""Runs the demo: a whole site of its own, or a feed into another."""

import secrets
import shlex
import socket
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

from resurs.actions.users import add_user
from resurs.clock import now
from resurs.daemon.service import Daemon
from resurs.demo import sensors
from resurs.demo.assets import CRACK_GAUGE, SURFACE_CRACK
from resurs.demo.readings import SimulatedReading
from resurs.demo.site import create_site, fill_site, take
from resurs.ingest.intake import Intake
from resurs.records import SourceKind
from resurs.site import Site
from resurs.store import Store
from resurs.store.users import UserRole

_HTTP_PORT, _MQTT_PORT = 8714, 1883
_USER = "engineer"
_TOPIC, _THIN_MM = "resurs/N2-102/thickness/3", "5.1"


def run_demo(port: int | None, stop: threading.Event) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="resurs-demo-")))
        broker_url = None
        if find_spec("amqtt"):
            from resurs.demo.broker import embedded_broker

            broker_url = stack.enter_context(embedded_broker(_free_port(_MQTT_PORT if port is None else 0)))
        site = create_site(folder, now(), _free_port(_HTTP_PORT) if port is None else port, broker_url)
        password = secrets.token_urlsafe(9)
        with Store.open(site.settings) as store:
            add_user(site, store, _USER, UserRole.ENGINEER, password)
        daemon = stack.enter_context(Daemon(site))
        print(_welcome(site, f"http://{daemon.address}", broker_url, password), flush=True)
        sensors.sense(stack.enter_context(_sender(site)), stop)


def feed(config: Path, stop: threading.Event) -> None:
    site = fill_site(config, now())
    print(f"Feeding {config} with {len(site.register)} simulated assets. Ctrl-C stops it.", flush=True)
    with _sender(site) as send:
        sensors.sense(send, stop)


@contextmanager
def _sender(site: Site) -> Iterator[Callable[[Sequence[SimulatedReading]], None]]:
    """Readings go to the site's broker, or without one straight into its store."""
    if site.settings.mqtt:
        with sensors.sending_to(site.settings.mqtt) as publish:
            yield publish
    else:
        with Store.open(site.settings) as store:
            source = store.sources.begin(SourceKind.IMPORT, "simulated sensors", "simulated sensors")
            yield partial(take, Intake(store, site.register), source)


def _free_port(wanted: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", wanted)) as listener:
            return listener.getsockname()[1]
    except OSError:
        return _free_port(0)


def _welcome(site: Site, url: str, broker_url: str | None, password: str) -> str:
    python, config = shlex.quote(sys.executable), shlex.quote(str(site.files[0]))
    if broker_url:
        port = urlsplit(broker_url).port
        publish = (
            f"import paho.mqtt.publish as p; p.single('{_TOPIC}', {_THIN_MM}, 1, False, '127.0.0.1', {port})"
        )
        readings = (
            f"Publish a thin wall to {broker_url}, and watch N2-102 turn critical:\n"
            f"  mosquitto_pub -h 127.0.0.1 -p {port} -t {_TOPIC} -m {_THIN_MM}\n"
            f'or, with Python alone:\n  {python} -c "{publish}"'
        )
    else:
        readings = (
            "There is no live MQTT, because the `demo` extra is not installed. Sensors write to the store."
        )
    return f"""
Resurs is watching a simulated launch complex of {len(site.register)} assets.

  Fleet    {url}/
  Sign in  {url}/sign-in  as {_USER}, with the password {password}
  Metrics  {url}/metrics
  API      {url}/api/v1/assets
  Inbox    {site.settings.csv.inbox}
  Shell    {python} -m resurs assess -c {config}

The crack in {CRACK_GAUGE[0]} starts to run in {sensors.RUNS_AFTER_S} s, and then raises CrackNearCritical.
{SURFACE_CRACK[0]} has a surface crack in a weld. Its pressure sensor reports a fuelling campaign of
{sensors.CAMPAIGN_FILLS} fills in the next four minutes, and its life runs down:
  {url}/asset?id={SURFACE_CRACK[0]}

{readings}

Ctrl-C stops the demo and deletes its folder.
"""
