"""A real Dask cluster, on loopback."""

import sys
from contextlib import ExitStack, contextmanager

from tests.support.forked import ForkedServer
from tests.support.servers import Server, free_port
from tests.support.waiting import wait_for


@contextmanager
def running_dask(folder, **options):
    """Its address, and its processes: the scheduler, and two workers with a thread each."""
    with ExitStack() as stack:
        scheduler = stack.enter_context(_process(folder, "scheduler", [], options))
        address = f"tcp://127.0.0.1:{scheduler.port}"
        arguments = [address, "--no-nanny", "--nthreads", 1]
        workers = [stack.enter_context(_process(folder, "worker", arguments, options)) for _ in range(2)]
        wait_for(lambda: all("Registered to" in worker.output() for worker in workers), workers[0].output)
        yield address, [scheduler, *workers]


def _process(folder, command, arguments, options):
    port, name = free_port(), {"scheduler": "--port", "worker": "--worker-port"}[command]
    line = [sys.executable, "-m", f"distributed.cli.dask_{command}", *arguments, name, port]
    line += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    kind = Server if options else ForkedServer
    return kind(line, port, folder / f"{command}-{port}.log", cwd=folder, **options)
