import pytest

from benchmarks.service.cluster import Cluster


@pytest.fixture(scope="session")
def _shared():
    with Cluster() as cluster:
        yield cluster.start(workers=2)


@pytest.fixture
def service(_shared):
    """A service with two workers, which tests share and must not hurt."""
    yield _shared
    for state in ("queued", "running"):
        for job in _shared.client.jobs(state=state):
            job.cancel()
    assert "Traceback" not in _shared.log


@pytest.fixture
def cluster():
    """With nothing started yet, and short leases."""
    with Cluster(lease=3) as cluster:
        yield cluster
