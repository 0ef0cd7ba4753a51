"""The simulated search against the simulation of every choice, on plants that mix all kinds of variable."""

import pytest

from tests.planning.search.mixed_plants import excess_of_the_plan


@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 22), marks=pytest.mark.long)], ids=str)
def test_one_plan_in_twenty_at_most_is_half_a_percent_too_dear_and_none_three_percent(seeds):
    excesses = {seed: excess_of_the_plan(seed) for seed in seeds}
    assert sum(excess > 1.005 for excess in excesses.values()) <= len(seeds) // 20, excesses
    assert max(excesses.values()) <= 1.03, excesses
