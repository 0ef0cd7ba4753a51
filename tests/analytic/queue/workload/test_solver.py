import numpy as np
import pytest

from roundsman.analytic.chains import sweeps
from roundsman.analytic.queue.workload import solver as workload_chain
from roundsman.analytic.queue.workload.lattice import on_lattice
from roundsman.analytic.queue.workload.states import Workloads
from roundsman.models.problems import RoundsmanError
from tests.support.plants import close_to, constant
from tests.support.streams import ZHANG_CLASSES, assert_agree, batches, discrete, elshafei, stream


def test_elshafeis_shop_matches_the_formula_for_discrete_time():
    """With a batch's work Y, the work found has the mean E[Y (Y - 1)] / (2 (1 - E[Y]))."""
    request = elshafei(1)
    size, time = request.batch_size, request.repair_time
    pairs, work = size.moment(2) - size.moment(1), size.moment(1) * time.mean_time
    found = (size.moment(1) * time.moment(2) + pairs * time.mean_time**2 - work) / (2 * (1 - work))
    result = workload_chain.solve(request)
    wait = found + pairs / size.moment(1) / 2 * time.mean_time
    assert abs(result.measures.mean_wait - wait) <= result.margins.mean_wait <= 1e-9
    assert round(wait, 1) == 25.4  # That formula's value, as docs/background/papers.md quotes it.


def test_elshafeis_cheapest_crew_needs_no_job():
    assert all(workload_chain.seconds(elshafei(crew)) < 0.3 for crew in (1, 2, 3, 4))


@pytest.mark.parametrize("up", [0.05, 0.4, 0.499])
@pytest.mark.parametrize("step", [0.1, 1e-12, 7e12])
def test_a_simple_random_walk_waits_a_geometric_time(step, up):
    """By Lindley's recursion the wait goes up or down one step, so P(wait >= k steps) = ratio^k."""
    result = workload_chain.solve(stream(1, constant(2 * step), discrete([step, 3 * step], [1 - up, up])))
    ratio = up / (1 - up)
    wait = step * ratio / (1 - ratio)
    assert result.measures.mean_wait == close_to(wait, 1e-14, result.margins.mean_wait)
    assert result.measures.wait_probability == close_to(ratio)
    assert result.measures.wait_to_start_quantiles.p99 == close_to(step * (np.log(0.01) // np.log(ratio)))


def test_a_case_that_can_be_checked_on_paper():
    """Three arrive together for two repairmen; the third waits 2 and ends as the next three arrive."""
    result = workload_chain.solve(stream(2, constant(4), constant(2), batch_size=batches([3], [1])))
    assert (result.measures.mean_wait, result.measures.wait_probability) == close_to((2 / 3, 1 / 3))
    assert dict(result.measures.wait_to_start_quantiles) == {"p50": 0, "p90": 2, "p95": 2, "p99": 2}
    assert result.margins is None


@pytest.mark.parametrize(
    "request_", [stream(2, constant(1), constant(2)), stream(1, constant(1), constant(0))]
)
def test_nobody_waits_where_somebody_is_always_free(request_):
    assert workload_chain.solve(request_).measures.mean_wait == 0


def test_gaps_of_zero_are_geometric_batches():
    sizes = np.arange(1, 25)
    geometric = batches(sizes.tolist(), (0.8 * 0.2 ** (sizes - 1)).tolist())
    repair_time = discrete([1, 4], [0.5, 0.5])
    assert_agree(
        workload_chain.solve(stream(2, discrete([0, 3], [0.2, 0.8]), repair_time)),
        workload_chain.solve(stream(2, constant(3), repair_time, batch_size=geometric)),
    )


def test_sweeps_agree_with_elimination_or_say_that_they_fell_short(monkeypatch):
    request = elshafei(3)
    eliminated = workload_chain.solve(request)
    monkeypatch.setattr(workload_chain, "_MAX_BAND", 0)
    monkeypatch.setattr(sweeps, "DIRECT_STATES", 0)
    swept = workload_chain.solve(request)
    assert swept.margins.mean_wait > eliminated.margins.mean_wait
    assert_agree(swept, eliminated, relative=1e-14)
    with pytest.raises(RoundsmanError, match="did not settle"):
        workload_chain.solve(elshafei(1, tolerance=1e-12))


def test_every_spread_of_work_has_one_state():
    """The leads are (0, 0), (0, 1), (1, 1), (0, 2), (1, 2) and (2, 2), above a level of 0 and then of 1."""
    workloads = Workloads(crew=3, longest_repair=2, top=1)
    assert workloads.total_work.tolist() == [0, 1, 2, 2, 3, 4, 3, 4, 5, 5, 6, 7]


def test_the_step_is_the_longest_that_all_times_share():
    lattice = on_lattice(
        stream(1, constant(1.5), {"type": "empirical", "samples": [0.1 + 0.2, 0.3, 1.2, 0.75]})
    )
    assert lattice.step == close_to(0.15)
    assert (lattice.gap.values.tolist(), lattice.repair.values.tolist()) == ([10], [2, 5, 8])
    assert lattice.repair.probabilities == close_to([0.5, 0.25, 0.25])


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        (stream(1, 2, constant(1)), "/interarrival_time"),
        (stream(1, constant(4), discrete([1, np.pi], [0.5, 0.5])), "/repair_time"),
        (elshafei(2, classes=ZHANG_CLASSES), "/classes/1/priority"),
        (stream(20, constant(1), discrete([1, 30], [0.5, 0.5])), "/repairmen"),
    ],
)
def test_obstacles(request_, pointer):
    assert workload_chain.obstacle(request_).pointer == pointer
