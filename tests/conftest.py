import os

# Set before numpy loads: test processes share the cores, and small matrices gain nothing from threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import shutil
from pathlib import Path

import httpx
import pytest
from hypothesis import HealthCheck, settings

from tests.support.serving import running_service

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public data files, which are not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data files are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def program():
    """Look up a program that a test drives, and skip the test where it is not installed."""

    def find(name):
        path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
        return path or pytest.skip(f"{name} is not installed")

    return find


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("FORBID_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Skipped while FORBID_SKIPS is set: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def service():
    """The address of a real service, started as a user would start it."""
    with running_service() as (url, _):
        yield url


@pytest.fixture(scope="session")
def http(service):
    with httpx.Client(base_url=service, timeout=120, trust_env=False) as client:
        yield client
