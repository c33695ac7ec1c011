import math

import pytest

from cubic_tsp.engines.matching import rounds


@pytest.fixture(autouse=True, scope="module")
def keep_inequalities():
    """On graphs as small as these they gain little, so they would be dropped and go untested."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rounds, "LEAST_CUTTING_GAIN", -math.inf)
        yield
