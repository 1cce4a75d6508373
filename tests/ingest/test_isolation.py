"""The import process passes results and errors on, and dies alone."""

import os
import sys
from contextlib import closing
from datetime import timedelta

import pytest

from resurs.errors import StoreUnavailableError
from resurs.ingest.isolation import ImportKilledError, ImportProcess
from resurs.site import load_site
from tests.support import import_tasks
from tests.support.compose import ROOT
from tests.support.daemons import TODAY, Clock


@pytest.mark.skipif(sys.platform != "linux", reason="the limit on memory is Linux's")
def test_a_task_that_kills_the_process_costs_only_itself(config, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    site = load_site(config)
    with closing(ImportProcess(Clock())) as process:
        shares = []
        first, time, assets = process.run(import_tasks.process_id, site, progress=shares.append)
        assert (first != os.getpid(), assets, shares) == (True, 2, [0.5])
        assert TODAY <= time < TODAY + timedelta(minutes=10)
        with pytest.raises(StoreUnavailableError, match="locked"):
            process.run(import_tasks.find_the_store_locked, site)
        assert process.run(import_tasks.process_id, site)[0] == first

        with pytest.raises(ImportKilledError, match="needs more than 3 GB of memory"):
            process.run(import_tasks.take_four_gigabytes, site)
        with pytest.raises(ImportKilledError, match=r"killed by signal 6 \(Aborted\)"):
            process.run(import_tasks.abort, site)
