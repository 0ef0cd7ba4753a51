"""What happens in a long plain simulation falls within a forecast's percentiles as often as it should."""

import math

import pytest

from tests.support.stopped_plant import LEVELS, shares, trials


@pytest.mark.long
def test_forecasts_of_random_plants_with_every_feature_are_calibrated():
    found = [trial for seed in range(24) for trial in trials(seed, stops=8, replications=100)]
    for figure in ("lost_time", "back_in"):
        count = sum(trial.figure == figure for trial in found)
        assert count > 80
        for name, level in LEVELS.items():
            slack = 3 * math.sqrt(level * (1 - level) / count)
            below, not_above = shares(found, figure, name)
            assert below - slack < level < not_above + slack, (figure, name)
