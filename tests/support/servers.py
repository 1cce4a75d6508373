"""Real servers for tests and benchmarks, on loopback and on free ports."""

import itertools
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.support.waiting import PATIENCE_S, wait_for

_given_ports = set()


def program(name, package):
    """The program's path. Without it the test skips, or in CI fails."""
    postgres = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")), reverse=True)
    if path := shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin", *postgres])):
        return path
    message = f"{name} is missing: apt-get install {package}"
    return pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)


def on_the_clock_in(offset_file):
    """The environment of a process whose clock is off by the seconds that the file says."""
    ask = [program("faketime", "faketime"), "-m", "-f", "+0", "printenv", "LD_PRELOAD"]
    return os.environ | {
        "LD_PRELOAD": subprocess.run(ask, check=True, capture_output=True, text=True).stdout.strip(),
        "FAKETIME_TIMESTAMP_FILE": str(offset_file),
        "FAKETIME_CACHE_DURATION": "1",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
    }


def free_port():
    """A port below the ephemeral range, so that no outgoing connection takes it while a server restarts."""
    for step in itertools.count(os.getpid() * 97):
        port = 10_000 + step % 22_000
        with socket.socket() as probe:
            if port not in _given_ports and probe.connect_ex(("127.0.0.1", port)) and _binds(port):
                _given_ports.add(port)
                return port
    raise AssertionError


def _binds(port):
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True


class Server:
    """A process that listens on a port. It can be stopped and started again."""

    stop_signal = signal.SIGTERM

    def __init__(self, command, port, log, **options):
        self.command, self.port, self.log, self.options = [str(part) for part in command], port, log, options
        self.process = None

    def start(self):
        self.process = self.launch()
        try:
            wait_for(self._started, self.output)
        except BaseException:
            self.kill()
            raise
        return self

    def launch(self):
        with self.log.open("ab") as log:
            return subprocess.Popen(self.command, stdout=log, stderr=log, **self.options)

    def stop(self):
        """Its exit code, after a clean stop."""
        self.process.send_signal(self.stop_signal)
        try:
            return self.process.wait(PATIENCE_S)
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def output(self):
        return self.log.read_text(errors="replace")

    def ready(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def _started(self):
        assert self.process.poll() is None, self.output()
        return self.ready()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()


class Mosquitto(Server):
    """`settings` are lines of mosquitto.conf. The queue is kept across a restart, and has no limit."""

    def __init__(self, folder, settings="allow_anonymous true", **options):
        port = free_port()
        self.url = f"mqtt://127.0.0.1:{port}"
        lines = [
            "user root" if os.geteuid() == 0 else "",  # else it turns into a user who cannot read `folder`
            f"persistence true\npersistence_location {folder}/\nmax_queued_messages 0",
            f"listener {port} 127.0.0.1",
            settings,
        ]
        config = folder / "mosquitto.conf"
        config.write_text("\n".join(lines) + "\n")
        super().__init__(
            [program("mosquitto", "mosquitto"), "-c", config], port, folder / "mosquitto.log", **options
        )


class PostgreSQL(Server):
    stop_signal = signal.SIGINT  # SIGTERM would wait for the clients

    def __init__(self, *settings):
        initdb, postgres = program("initdb", "postgresql"), program("postgres", "postgresql")
        # It refuses to run as root, and its user cannot enter pytest's folders.
        self._folder = Path(tempfile.mkdtemp(prefix="resurs-postgres-"))
        options = {"cwd": self._folder} | ({"user": "postgres"} if os.geteuid() == 0 else {})
        if "user" in options:
            shutil.chown(self._folder, "postgres")
        data, port = self._folder / "data", free_port()
        create = [initdb, "-D", data, "-U", "resurs", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run(create, check=True, capture_output=True, **options)
        command = [postgres, "-D", data, "-p", port, "-h", "127.0.0.1", "-k", ""]
        # No test cuts the power, and each makes a database.
        command += ["--fsync=off", "--full-page-writes=off", *settings]
        super().__init__(command, port, self._folder / "log", **options)
        self._numbers = itertools.count()

    def url(self, database="postgres"):
        return f"postgresql://resurs@127.0.0.1:{self.port}/{database}"

    def new_database(self, like=None):
        """The URL of an empty database, or of a copy of the one at the URL `like`."""
        import psycopg

        name = f"site{next(self._numbers)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            template = like.rpartition("/")[2] if like else "template1"
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)

    def ready(self):
        import psycopg

        try:
            psycopg.connect(self.url()).close()
        except psycopg.OperationalError:
            return False
        return True

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)
