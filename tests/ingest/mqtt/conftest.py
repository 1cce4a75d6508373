import pytest

from resurs.settings import Settings
from resurs.store import Store


@pytest.fixture
def sqlite_store(tmp_path):
    with Store.open(Settings.model_validate({"store": {"url": f"sqlite:///{tmp_path}/resurs.db"}})) as store:
        yield store
