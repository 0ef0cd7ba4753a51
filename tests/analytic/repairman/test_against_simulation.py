"""Every solver of the repairman model meets the simulator on seeded random plants."""

import numpy as np
import pytest

from roundsman.analytic.repairman import ample_crew, birth_death, group_chain, product_form, takacs, trades
from roundsman.analytic.repairman.periodic import solver as periodic_chain
from roundsman.planning.evaluation import evaluate
from tests.support.fleets import daily, fleet, group, group_of_modes, mode
from tests.support.plants import QUANTILES, WAIT_LAW, assert_within_margins, constant, seeds

WEAR = {"type": "weibull", "shape": 2, "scale": 30}
HOURS = daily((1, 5), (6, 14), cycle=20)
COSTS = {"repairman_cost": 3, "downtime_cost": 7}

NOT_GIVEN = {
    birth_death: "",
    takacs: f"{WAIT_LAW} down_distribution",
    product_form: f"groups.{QUANTILES} failure_modes.{QUANTILES}",
    ample_crew: "down_distribution",
    group_chain: f"{WAIT_LAW} mean_wait_to_start machines_waiting_to_start",
    trades: QUANTILES,
    periodic_chain: QUANTILES,
}


def plain_plant(solver, rng):
    def count():
        return int(rng.integers(2, 5))

    def mean():
        return float(rng.uniform(4, 12))

    spares, repairmen = int(rng.integers(0, 3)), int(rng.integers(1, 3))
    lognormal = {"type": "lognormal", "mean": mean() / 6, "cv": float(rng.uniform(0.2, 1.2))}
    plants = {
        birth_death: (repairmen, group(3 * count(), mean() if spares else WEAR, 2, spares=spares)),
        takacs: (1, group(count() + 2, mean(), lognormal)),
        product_form: (repairmen, group(count(), WEAR, 2), group(count(), mean(), 2, spares=spares)),
        ample_crew: (8, group(count(), WEAR, lognormal), group(count(), mean(), constant(3))),
        group_chain: (
            repairmen,
            group(2, mean(), 1, spares=spares),
            group(2, mean(), 3),
            group(2, mean(), 2, priority=2),
        ),
    }
    return fleet(*plants[solver], preemptive=bool(rng.integers(2)), **COSTS)


def real_plant(solver, rng, keeps_hours):
    """A plant with modes, teams, costs of every kind and a response time."""

    def modes(*times, **fields):
        return [
            mode(f"mode {index}", *pair, job_cost=5 * index, **fields) for index, pair in enumerate(times)
        ]

    def mean():
        return float(rng.uniform(15, 30))

    spare = {"spares": int(rng.integers(1, 3)), "spare_cost": 2}
    wearing, random = modes((WEAR, 2), (constant(mean()), 2)), modes((mean(), 2), (mean(), 2))
    unlike = modes((mean(), constant(1)), (mean(), {"type": "lognormal", "mean": 3, "cv": 0.7}))
    ranked = [mode("a", mean(), 1), mode("b", mean(), 3), mode("c", mean(), 2, priority=2)]
    by_trade = [
        *modes((WEAR, 3), (mean(), 3), skill="m", team_size=2),
        mode("e", constant(mean()), 2, skill="e"),
    ]
    crews = [{"skills": ["m"], "repairmen": 5}, {"skills": ["e"], "repairmen": 1, "repairman_cost": 4}]
    shifts = daily((0, 9, 3), (7, 16, int(rng.integers(1, 4))))
    size, groups, fields = {
        birth_death: (5, [group_of_modes(10, *wearing, team_size=2)], {}),
        takacs: (3, [group_of_modes(5, *unlike, team_size=2)], {}),
        product_form: (2, [group_of_modes(4, *wearing), group_of_modes(5, *random, **spare)], {}),
        ample_crew: (9, [group_of_modes(2, *wearing, team_size=2), group_of_modes(3, *unlike)], {}),
        group_chain: (2, [group_of_modes(3, *ranked, **spare)], {"preemptive": True}),
        trades: (None, [group_of_modes(9, *by_trade)], {"crews": crews}),
        periodic_chain: (None, [group_of_modes(6, *random, team_size=2, **spare)], {"shifts": shifts}),
    }[solver]
    return fleet(
        size, *groups, production=HOURS if keeps_hours else None, response_time=2.5, **fields, **COSTS
    )


def check(solver, request, seed, may_be_null=""):
    request = request.with_simulation(seed=seed, precision=0.02)
    exact = evaluate(request.model_copy(update={"method": "analytic"}))
    assert exact.algorithm == solver.ALGORITHM
    simulated = evaluate(request.model_copy(update={"method": "simulation"}))
    assert_within_margins(simulated, exact, may_be_null=f"{NOT_GIVEN[solver]} {may_be_null}")


@pytest.mark.parametrize("solver", list(NOT_GIVEN)[:5], ids=lambda solver: solver.ALGORITHM)
@pytest.mark.parametrize("seed", seeds(quick=2, long=2))
def test_the_papers_plant(solver, seed):
    check(solver, plain_plant(solver, np.random.default_rng(seed)), seed)


@pytest.mark.parametrize("keeps_hours", [False, True])
@pytest.mark.parametrize("solver", NOT_GIVEN, ids=lambda solver: solver.ALGORITHM)
@pytest.mark.parametrize("seed", seeds(quick=1, long=2))
def test_a_plant_with_modes_teams_and_hours(solver, seed, keeps_hours):
    request = real_plant(solver, np.random.default_rng(seed), keeps_hours)
    check(solver, request, seed, may_be_null=QUANTILES if keeps_hours else "")
