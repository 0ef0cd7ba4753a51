"""The periodic chain, against matrix exponentials of a larger chain written straight from the rules."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import block_diag, expm, null_space

from roundsman.analytic.repairman import birth_death
from roundsman.analytic.repairman.periodic import chain
from roundsman.analytic.repairman.periodic import solver as periodic_chain
from roundsman.models.base import no_progress
from roundsman.models.problems import RoundsmanError
from roundsman.planning.evaluation import evaluate, needs_job
from tests.support.fleets import daily, fleet, group, weekdays
from tests.support.plants import QUANTILES, close_to, constant, figures
from tests.support.streams import assert_agree

TWO_SHIFTS = {"periods": [weekdays("06:00", "22:00")]}
ROSTER = {
    "periods": [
        weekdays("06:00", "14:00", repairmen=2),
        weekdays("12:00", "02:00", repairmen=1, repairman_cost=55),
    ]
}


def solved(request):
    assert periodic_chain.obstacle(request) is None
    return periodic_chain.solve(request, no_progress)


class ByTheRules:
    """A state is (machines down, those of them that have been started). A stretch is (length, open, crew)."""

    def __init__(self, stretches, count, spares, uptime, repair_time):
        self.stretches, self.repair_time, size = stretches, repair_time, count + spares + 1
        self.cycle = sum(length for length, _, _ in stretches)
        self.states = [(down, started) for down in range(size) for started in range(down + 1)]
        self.down, self.started = np.array(self.states).T
        self.running = np.minimum(count + spares - self.down, count)
        self.failure_rates, self.places = self.running / uptime, np.arange(size)
        steps = [self.start_work(crew) @ expm(self.generator(o, crew) * time) for time, o, crew in stretches]
        law = null_space((np.linalg.multi_dot(steps) - np.eye(len(self.states))).T, rcond=1e-10)[:, 0]
        self.laws = list(itertools.accumulate(steps[:-1], np.dot, initial=law / law.sum()))

    def start_work(self, crew):
        targets = [self.states.index((down, max(started, min(down, crew)))) for down, started in self.states]
        return np.eye(len(self.states))[targets]

    def generator(self, is_open, crew):
        rates = np.zeros((len(self.states), len(self.states)))
        for index, (down, started) in enumerate(self.states):
            if is_open and self.running[index]:
                rates[index, self.states.index((down + 1, started))] = self.failure_rates[index]
            if started:
                rates[index, self.states.index((down - 1, started - 1))] = min(down, crew) / self.repair_time
        rates = rates @ self.start_work(crew)
        return rates - np.diag(rates.sum(axis=1))

    def total(self, reward):
        """Integrate `reward(open, crew)`, a value for each state, over one cycle."""
        total = 0.0
        for law, (length, is_open, crew) in zip(self.laws, self.stretches, strict=True):
            bordered = block_diag(self.generator(is_open, crew), 0)
            bordered[:-1, -1] = reward(is_open, crew)
            total += law @ self.start_work(crew) @ expm(bordered * length)[:-1, -1]
        return total

    def late(self, response_time):
        """Integrate the rate of breakdowns that still wait to start after the response time."""
        ends = np.cumsum([length for length, _, _ in self.stretches])

        def rate(time):
            index = int(ends.searchsorted(time))
            length, is_open, crew = self.stretches[index]
            law = self.laws[index] @ self.start_work(crew)
            law = law @ expm(self.generator(is_open, crew) * (time - ends[index] + length))
            waiting, left, to_edge = (
                np.bincount(self.down, law * self.failure_rates * is_open),
                response_time,
                ends[index] - time,
            )
            while left > 0:
                crew = self.stretches[index][2]
                waits = np.diag(self.places >= crew).astype(float)
                moves = (
                    waits @ (np.eye(len(waits), k=-1) - np.eye(len(waits))) @ waits * crew / self.repair_time
                )
                waiting = waiting @ waits @ expm(moves * min(left, to_edge))
                index = (index + 1) % len(ends)
                left, to_edge = left - to_edge, self.stretches[index][0]
            return waiting.sum()

        cuts = np.unique([0, *ends, *(ends - response_time) % self.cycle])
        return sum(quad(rate, start, end, epsabs=1e-11)[0] for start, end in itertools.pairwise(cuts))


def random_stretches(rng):
    """The first stretch produces and the second has a crew; the others may have neither."""
    lengths, is_open, crews = rng.uniform(0.5, 6, 4), rng.integers(2, size=4), rng.integers(4, size=4)
    is_open[0], crews[1] = 1, rng.integers(1, 4)
    return list(zip(lengths.tolist(), is_open.tolist(), crews.tolist(), strict=True))


@pytest.mark.parametrize("seed", range(6))
def test_every_measure_agrees_with_a_chain_that_knows_which_repairs_have_started(seed):
    rng = np.random.default_rng(seed)
    stretches, spares, response_time = random_stretches(rng), seed % 3, [0.3, 5.0, 21.0][seed // 2]
    edges = np.cumsum([0, *(length for length, _, _ in stretches)]).tolist()
    spans = list(zip(itertools.pairwise(edges), stretches, strict=True))
    request = fleet(
        None,
        group(4, 6, 2.5, spares=spares, output_rate=3),
        production=daily(*(span for span, (_, is_open, _) in spans if is_open), cycle=edges[-1]),
        shifts=daily(*((*span, crew) for span, (_, _, crew) in spans), cycle=edges[-1]),
        response_time=response_time,
        downtime_cost=7,
    )
    rules = ByTheRules(stretches, 4, spares, 6, 2.5)
    down, running, total = rules.down, rules.running, rules.total
    count, open_time = total(lambda o, _: o * rules.failure_rates), total(lambda o, _: o)
    lost = total(lambda o, _: o * (4 - running))
    in_repair = total(lambda o, crew: o * (4 - running) * np.minimum(down, crew) / np.maximum(down, 1))
    expected = {
        "availability": 1 - lost / open_time / 4,
        "throughput": 3 * total(lambda o, _: o * running) / rules.cycle,
        "breakdown_rate": count / rules.cycle,
        "mean_downtime": total(lambda o, _: down) / count,
        "mean_wait_to_start": total(lambda o, _: down - rules.started) / count,
        "wait_probability": total(lambda o, crew: o * rules.failure_rates * (down >= crew)) / count,
        "mean_lost_time": lost / count,
        "utilization": total(lambda o, crew: np.minimum(down, crew)) / total(lambda o, crew: crew),
        "response_share": 1 - rules.late(response_time) / count,
        "lost_share.repair": in_repair / open_time / 4,
        "lost_share.waiting_for_crew": (lost - in_repair) / open_time / 4,
        "cost.downtime": 7 * lost / rules.cycle,
        "down_distribution.2": total(lambda o, _: down == 2) / rules.cycle,
    }
    found = figures(solved(request).measures)
    assert {path: found[path] for path in expected} == close_to(expected, 1e-8)


def test_one_machine_that_is_repaired_only_by_night():
    """It is down at dusk with the probability x, and at dawn with b x, so 1 - x = (1 - b x) a."""
    a, b = math.exp(-16 / 20), math.exp(-8 / 3)
    up_at_dawn = 1 - b * (1 - a) / (1 - a * b)
    request = fleet(None, group(1, 20, 3), production=daily((0, 16)), shifts=daily((16, 24, 1)))
    measures = solved(request).measures
    assert measures.availability == close_to(up_at_dawn * 20 * (1 - a) / 16)
    assert measures.mean_wait_to_start == close_to(16 / (1 - a) - 20)
    assert (measures.wait_probability, measures.lost_share.repair) == (1, 0)


@pytest.mark.parametrize("response_time", [0, 0.5, 9, 60, 200])
@pytest.mark.parametrize("machines", [group(20, 30, 2), group(60, 40, 1.5, spares=4), group(3, 1e9, 1)])
def test_a_crew_that_keeps_the_hours_is_the_birth_death_chain_on_the_working_clock(machines, response_time):
    request = fleet(2, machines, production=TWO_SHIFTS, response_time=response_time, downtime_cost=5)
    ours, theirs = (
        figures(solved(request).measures),
        figures(birth_death.solve(request, no_progress).measures),
    )
    assert ours == close_to({path: theirs[path] for path in ours}, 1e-9, 1e-13)


def test_shifts_far_shorter_than_a_repair_are_one_slower_repairman():
    """On duty half the time, he repairs at half the rate; the error is of the order of the cycle."""
    flickering = solved(fleet(None, group(6, 9, 1), shifts=daily((0, 5e-8, 1), cycle=1e-7))).measures
    assert flickering.down_distribution == close_to(
        evaluate(fleet(1, group(6, 9, 2))).measures.down_distribution, 1e-6
    )


def test_both_ways_to_the_periodic_law_agree(monkeypatch):
    request = fleet(None, group(45, 70, 2, spares=3), production=TWO_SHIFTS, shifts=ROSTER)
    results = []
    for cycles in (None, 10):
        monkeypatch.setattr(chain, "effort_of", lambda _, cycles=cycles: chain.Effort(cycles, 0.0))
        results.append(solved(request))
    assert_agree(*results, relative=1e-10)


def test_laws_that_do_not_meet_are_not_passed_off_as_exact(monkeypatch):
    monkeypatch.setattr(chain, "effort_of", lambda _: chain.Effort(1, 0.0))
    with pytest.raises(RoundsmanError, match="settled only") as miss:
        solved(fleet(None, group(9, 300, 50), shifts=daily((0, 8, 1))))
    assert miss.value.problem.kind == "tolerance-missed"


def test_overlapping_shifts_add_up_and_keep_their_own_wages():
    request = fleet(None, group(20, 30, 2), production=TWO_SHIFTS, shifts=ROSTER, repairman_cost=40)
    result = evaluate(request)
    assert (result.algorithm, result.margins, needs_job(request)) == (periodic_chain.ALGORITHM, None, False)
    assert result.measures.cost.labor == close_to(5 * (8 * 2 * 40 + 14 * 55) / 168)
    assert result.measures.utilization == close_to(result.measures.breakdown_rate * 2 * 168 / (5 * (16 + 14)))
    assert getattr(result.measures, QUANTILES) is None


def test_a_weaving_shed_is_answered_at_once_with_measured_progress():
    shifts = daily((0, 8, 7), (8, 16, 12), (16, 24, 10))
    request, shares = fleet(None, group(1000, 110, 1), shifts=shifts), []
    measures = periodic_chain.solve(request, shares.append).measures
    assert not needs_job(request)
    assert measures.machines_down + 1000 * measures.availability == close_to(1000)
    assert shares == sorted(shares)
    assert 0 < shares[0] < shares[-1] <= 1


@pytest.mark.parametrize(
    ("machines", "shifts", "pointer"),
    [
        (group(9, 30, 2), daily((0, 8, 1), at_shift_end="finish"), "/shifts/at_shift_end"),
        (group(9, constant(30), 2), daily((0, 8, 1)), "/machines/0/uptime"),
        (group(20_000, 30, 2), daily((0, 8, 1)), "/machines/0/count"),
        (group(9, 30, 1e-12), daily((0, 8, 1)), "/machines/0"),
    ],
)
def test_obstacles(machines, shifts, pointer):
    assert periodic_chain.obstacle(fleet(None, machines, shifts=shifts)).pointer == pointer
