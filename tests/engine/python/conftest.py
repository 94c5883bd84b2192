import numpy as np
import pytest
from scipy import sparse


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """No machine has a reason to skip one of these tests."""
    report = yield
    if report.skipped:
        report.outcome = "failed"
    return report


@pytest.fixture
def rows():
    """Makes seeded rows of small whole weights, so that every score is exact and ties abound."""

    def make(count, columns=30, density=0.15, seed=0):
        random = np.random.default_rng(seed)
        weights = random.integers(1, 4, (count, columns))
        return sparse.csr_array((weights * (random.random(weights.shape) < density)).astype("f4"))

    return make
