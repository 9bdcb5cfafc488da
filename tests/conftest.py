import signal

import pytest

from benchmarks.service.cluster import Cluster
from corehit.base import tuning


class SmallService(Cluster):
    """One worker, so that a test decides what runs and what is queued."""

    changed_settings = False

    def restart_api(self, **settings):
        super().restart_api(**settings)
        self.changed_settings = bool(settings)


@pytest.fixture(scope="session")
def _small_service():
    with SmallService(max_upload_mb=1) as cluster:
        yield cluster.start(workers=1)


@pytest.fixture
def empty_service(_small_service):
    """With no jobs, and its usual settings."""
    service = _small_service
    if service.changed_settings:
        service.restart_api()
    for job in list(service.client.jobs()):
        job.delete()
    yield service
    if not service.changed_settings:
        for job in list(service.client.jobs()):
            job.cancel()
    assert "Traceback" not in service.log


@pytest.fixture(autouse=True)
def _engines_get_small_formulas(request, monkeypatch):
    """In the tests of the search, which the live solver would answer first."""
    if request.path.parent.name in ("engines", "portfolio", "preprocessing"):
        monkeypatch.setattr(tuning, "LIVE_MAX_CLAUSES", -1)


def pytest_runtest_setup():
    """A shell's background job ignores SIGINT, and after a solve by OR-Tools it would kill us."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
