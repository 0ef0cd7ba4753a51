import pytest

from roundsman.analytic.queue import cobham
from tests.support.plants import close_to, constant
from tests.support.streams import batches, stream


def test_pollaczek_and_khinchine():
    measures = cobham.solve(stream(1, 4, {"type": "lognormal", "mean": 3, "cv": 2})).measures
    assert measures.mean_wait == close_to(0.75 / 0.25 * 3 * (1 + 2**2) / 2)
    assert measures.wait_probability == close_to(0.75)
    assert measures.wait_to_start_quantiles is None


@pytest.mark.parametrize(
    ("preemptive", "waits", "to_start", "probabilities"),
    [(False, [0.5, 1.25], [0.5, 1.25], [0.6, 0.6]), (True, [0.25, 1.5], [0.25, 1.25], [0.2, 0.6])],
)
def test_cobhams_formulas(preemptive, waits, to_start, probabilities):
    """The loads are 0.2 and 0.4, and the repairs in hand have 0.2 and 0.2 left on average.

    Without preemption the waits are 0.4 / 0.8 and 0.4 / (0.8 * 0.4). With it the first class sees only its
    own 0.2 / 0.8, and a repair of the second is interrupted for 0.2 / 0.8.
    """
    classes = [{"share": 0.2, "repair_time": constant(2)}, {"share": 0.8, "priority": 2}]
    found = cobham.solve(stream(1, 2, constant(1), classes=classes, preemptive=preemptive)).measures
    assert [kind.mean_wait for kind in found.classes] == close_to(waits)
    assert [kind.mean_wait_to_start for kind in found.classes] == close_to(to_start)
    assert [kind.wait_probability for kind in found.classes] == close_to(probabilities)


def test_pairs_wait_as_one_long_repair_and_then_the_second_for_the_first():
    """A pair is one repair of 2 in M/D/1 at the load 0.4."""
    pairs = cobham.solve(stream(1, 5, constant(1), batch_size=batches([2], [1]))).measures
    assert pairs.mean_wait == close_to(0.4 / 0.6 * 2 / 2 + 1 / 2)
    assert pairs.wait_probability == close_to((0.4 + 1) / 2)


def test_nobody_waits_for_repairs_that_take_no_time():
    measures = cobham.solve(stream(1, 1, constant(0), batch_size=batches([5], [1]))).measures
    assert (measures.mean_wait, measures.wait_probability) == (0, 0)


def test_a_load_within_rounding_of_1_gets_a_margin():
    """In M/M/1 the wait is load / (1 - load) repair times."""
    result = cobham.solve(stream(1, 1 + 1e-9, 1))
    assert abs(result.measures.mean_wait - 1e9) < result.margins.mean_wait < 1e4


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [(stream(2, 2, 1), "/repairmen"), (stream(1, constant(2), 1), "/interarrival_time")],
)
def test_obstacles(request_, pointer):
    assert cobham.obstacle(request_).pointer == pointer
