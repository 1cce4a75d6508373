import pytest

from tests.support.monitoring import Monitored


def pytest_configure(config):
    # Grafana's SDK warns as it is imported. Classic JSON is what provisioning reads.
    config.addinivalue_line("filterwarnings", "ignore:Prefer using dashboardv2")


@pytest.fixture(scope="package")
def stack():
    """Tests share it, so each keeps to assets of its own and leaves every service running.

    It stops after the last test of this folder, because its sensors and scrapes would slow all the others.
    """
    with Monitored() as monitored:
        yield monitored.start()
