"""Two ingesters, two schedulers and two Dask workers on one PostgreSQL, with one of each killed."""

import json
from contextlib import ExitStack, closing

from resurs.assess.assessor import Assessor, assess_site
from resurs.assess.runners import Cluster, run_here
from resurs.clock import now
from resurs.records import Selection
from resurs.site import load_site
from resurs.store import Store
from tests.support.batches import at
from tests.support.dask import running_dask
from tests.support.mqtt import publish
from tests.support.servers import free_port
from tests.support.sites import QuicklyServed, write_site
from tests.support.waiting import wait_for

ASSETS, WAVES, PER_WAVE = 20, 4, 500
REGISTER = "".join(
    f'[[asset]]\nid = "G-{n}"\nkind = "gantry"\ncritical_length = "30 mm"\n' for n in range(ASSETS)
)


def wave(number):
    """A crack on each asset, read daily. They start at 10 mm, and end just under 30."""
    for serial in range(number * PER_WAVE, (number + 1) * PER_WAVE):
        day, asset = divmod(serial, ASSETS)
        payload = {"time": 1_700_000_000 + day * 86_400, "value": 10 + serial / 100}
        yield f"resurs/G-{asset}/crack_length/weld", json.dumps(payload)


def test_nothing_is_lost_or_doubled_and_the_standby_takes_over(tmp_path, postgres, mosquitto):
    url = postgres.new_database()
    with ExitStack() as stack:
        address, (_, *workers) = stack.enter_context(running_dask(tmp_path))
        mqtt = f'[mqtt]\nurl = "{mosquitto.url}"\nshare_group = "site"\n'
        text = f'{mqtt}[cluster]\naddress = "{address}"\n{REGISTER}'

        def start(name, *roles):
            arguments = [part for role in roles for part in ("--role", role)]
            return stack.enter_context(
                QuicklyServed(tmp_path / name, text, url, arguments)
            ).wait_until_ready()

        leader = start("leader", "schedule")
        wait_for(lambda: leader.metric("resurs_cluster_batches_total"), leader.output)
        standby, ingesters = start("standby", "schedule", "web"), [start(name, "ingest") for name in "ab"]
        assert [one.metric("resurs_scheduler_leader") for one in (leader, standby)] == [1, 0]
        site = load_site(standby.config)
        store = stack.enter_context(Store.open(site.settings))

        publish(mosquitto, wave(0))
        wait_for(lambda: all(one.metric("resurs_readings_stored_total") for one in ingesters))
        for number, victim in enumerate([ingesters[0], workers[0], leader], 1):
            publish(mosquitto, wave(number))
            victim.kill()
        ingesters[0].start()  # the broker keeps its share for it

        expected = [10 + serial / 100 for serial in range(WAVES * PER_WAVE)]
        wait_for(lambda: store.sources.recent()[0].stored >= len(expected), store.sources.recent)
        wait_for(
            lambda: (
                standby.metric("resurs_cluster_batches_total") and not store.assessment_queue.changed_assets()
            ),
            standby.output,
        )
        assert sorted(reading.value for reading in store.readings.each(Selection())) == [
            round(v, 9) for v in expected
        ]
        assert standby.metric("resurs_alert", alert="CrackCritical") == ASSETS
        assert len([spell for spell in store.results.alerts() if spell.alert == "CrackCritical"]) == ASSETS
        assert (standby.metric("resurs_scheduler_leader"), standby.metric("resurs_cluster_up")) == (1, 1)

        as_of, assets = at("2024-01-01"), list(site.register)
        assessor, cluster = (
            Assessor(site, store, as_of, assets),
            stack.enter_context(closing(Cluster(address))),
        )
        there, here = (list(assessor.assess(assets, lambda: as_of, runner)) for runner in (cluster, run_here))
        assert (there, cluster.up) == (here, True)


def test_without_its_cluster_a_site_is_assessed_here(tmp_path, caplog):
    text = f'[cluster]\naddress = "tcp://127.0.0.1:{free_port()}"\n{REGISTER}'
    site = load_site(write_site(tmp_path, text))
    with Store.open(site.settings) as store:
        assert len(assess_site(site, store, now())) == ASSETS
    assert "cannot be used" in caplog.text
