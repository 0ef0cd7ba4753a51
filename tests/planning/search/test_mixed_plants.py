"""The simulated search against the simulation of every choice, on plants that mix all kinds of variable."""

import pytest

from tests.planning.search.mixed_plants import excess_of_the_plan


@pytest.mark.long
def test_no_plan_is_half_a_percent_dearer_than_the_best_of_all_choices():
    """`benchmarks/decision_accuracy.py` counts the misses among many more."""
    excesses = {seed: excess_of_the_plan(seed) for seed in (0, 1, 4, 11)}
    assert max(excesses.values()) <= 1.005, excesses
