import math

import pytest

from cubic_tsp.engines.matching import rounds


@pytest.fixture(autouse=True)
def keep_inequalities(monkeypatch):
    """On graphs as small as these they gain little, so they would be dropped and go untested."""
    monkeypatch.setattr(rounds, "LEAST_CUTTING_GAIN", -math.inf)
