"""Python servers in processes that are forked from one which has imported the service and Dask already.

Imports are nine tenths of a start, so this serves tests that start many such processes.
"""

import multiprocessing
import os
import runpy
import subprocess
import sys

from tests.support.servers import Server

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        "resurs.cli.app",
        "resurs.daemon.service",
        "resurs.ingest.mqtt.subscriber",
        "distributed",
        "psycopg",
        "pytest",
    ]
)


class ForkedServer(Server):
    """Its command is `python -m MODULE ...`, and its only option is `cwd`."""

    def launch(self):
        assert self.command[:2] == [sys.executable, "-m"]
        self.log.touch()
        return _Process(self.command[2:], self.log, **self.options)


class _Process:
    """With the methods of `subprocess.Popen` that a `Server` uses."""

    def __init__(self, command, log, cwd="."):
        self._process = _FORKS.Process(target=_run, args=(command, log, cwd))
        self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill

    def poll(self):
        return self._process.exitcode

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(str(self.pid), timeout)
        return self.poll()


def _run(command, log, cwd):
    with log.open("ab") as output:
        for descriptor in (1, 2):
            os.dup2(output.fileno(), descriptor)
    os.chdir(cwd)
    sys.argv = command
    runpy.run_module(command[0], run_name="__main__")
