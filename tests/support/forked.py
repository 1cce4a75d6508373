"""The `resurs` command in a process that is forked from one which has imported the service already.

Imports are nine tenths of a start, so this serves tests that start the daemon many times.
"""

import multiprocessing
import os
import subprocess
import sys

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["resurs.cli.app", "resurs.daemon.service", "resurs.ingest.mqtt.subscriber"])


class ForkedResurs:
    """With the methods of `subprocess.Popen` that a `Server` uses."""

    def __init__(self, arguments, log):
        log.touch()
        self._process = _FORKS.Process(target=_run, args=(arguments, log, dict(os.environ)))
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
            raise subprocess.TimeoutExpired("resurs", timeout)
        return self.poll()


def _run(arguments, log, environment):
    from resurs.cli.app import main

    with log.open("ab") as output:
        for descriptor in (1, 2):
            os.dup2(output.fileno(), descriptor)
    os.environ.update(environment)
    sys.argv = ["resurs", *arguments]
    main()
