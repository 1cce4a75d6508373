import gc

import pytest
from hypothesis import settings

from resurs.cli.app import tune_process
from resurs.settings import Settings
from resurs.store import Store
from tests.support.servers import Mosquitto, PostgreSQL
from tests.support.shortcuts import take_shortcuts
from tests.support.sites import write_site

tune_process()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The deployment's tests go first, so that one worker has them all and its services start only once."""
    items.sort(key=lambda item: "stack" not in item.fixturenames)


def pytest_collection_finish():
    gc.freeze()  # the modules and the tests stay to the end, so no search for cycles need look at them


@pytest.fixture(scope="session", autouse=True)
def _shortcuts(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        take_shortcuts(patch, tmp_path_factory.mktemp("template"))
        yield


@pytest.fixture(scope="session")
def postgres():
    with PostgreSQL("--autovacuum=off") as server:  # it would visit every past test's database each minute
        yield server


@pytest.fixture(scope="session")
def postgres_template(postgres):
    """The URL of a store with nothing in it, to be copied."""
    url = postgres.new_database()
    Store.open(Settings.model_validate({"store": {"url": url}})).close()
    return url


@pytest.fixture
def mosquitto(tmp_path_factory):
    with Mosquitto(tmp_path_factory.mktemp("mosquitto")) as broker:
        yield broker


@pytest.fixture(params=["sqlite", "postgres"])
def store_url(request, tmp_path):
    """An empty store on each database in turn."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/resurs.db"
    # The fixture `store` would create the tables before the test, and a copy of them is quicker.
    template = request.getfixturevalue("postgres_template") if "store" in request.fixturenames else None
    return request.getfixturevalue("postgres").new_database(template)


@pytest.fixture
def store(store_url):
    with Store.open(Settings.model_validate({"store": {"url": store_url}})) as store:
        yield store


@pytest.fixture
def config(tmp_path):
    """The settings file of a site on SQLite with the pipes N2-101 and W-7."""
    return write_site(tmp_path)
