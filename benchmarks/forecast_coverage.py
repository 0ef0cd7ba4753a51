"""How often a forecast's 95% margins hold the true value, over 1,000 seeds of 1,000 replications each.

One plant has exponential times, so the transient Markov chain gives the truth. The other is serviced by age,
so its forecast takes the ages from a long run, and renewal theory gives the truth.

Then its percentiles: how often what happens in long plain simulations of random plants stays within them.
"""

import math
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import linalg, stats
from scipy.integrate import quad

from benchmarks.harness import is_quick, print_table, verdict
from benchmarks.plants import weibull
from roundsman.models.crew.forecast import ForecastRequest
from roundsman.simulation.crew.forecast.solver import forecast
from tests.support.fleets import group
from tests.support.plants import constant
from tests.support.stopped_plant import LEVELS, shares, trials

BACKLOG = {"horizon": 10, "repairmen": 1, "machines": [group(8, 30, 2)], "down": [{}, {}, {}]}
SERVICED = {
    "horizon": 8,
    "repairmen": 1,
    "machines": [
        {
            "count": 30,
            "failure_modes": [{"name": "wear", "uptime": weibull(3, 80), "repair_time": constant(0)}],
            "planned_work": [
                {"every": 50, "duration": constant(0), "renews": ["wear"], "restarted_by": ["wear"]}
            ],
        }
    ],
}


def truths():
    down = np.arange(9)
    chain = np.diag((8 - down[:-1]) / 30, 1) + np.diag(np.full(8, 1 / 2), -1)
    chain -= np.diag(chain.sum(axis=1))
    lost, third = quad(lambda time: linalg.expm(chain * time)[3] @ down, 0, 10)[0], stats.gamma(3, scale=2)
    cycle = quad(lambda age: math.exp(-((age / 80) ** 3)), 0, 50)[0]
    return {
        "`availability`": 1 - lost / 80,
        "Mean `lost_time`": lost,
        "Mean `back_in` of the third machine": third.mean(),
        "Its median": third.median(),
        "Its 90th percentile": third.ppf(0.9),
        "Mean `machines_down` at the horizon": linalg.expm(chain * 10)[3] @ down,
        "`breakdown_rate` under a service by age": 30 * -math.expm1(-((50 / 80) ** 3)) / cycle,
    }


def figures(seed):
    """Give each figure and its margin, in the order of the truths."""
    options = {"simulation": {"seed": 2 * seed, "replications": 1000}}
    backlog, serviced = (
        forecast(ForecastRequest.model_validate(one | options)) for one in (BACKLOG, SERVICED)
    )
    lost, back, last = backlog.totals.lost_time, backlog.down[2].back_in, backlog.timeline[-1].machines_down
    return [
        (backlog.measures.availability, backlog.margins.availability),
        (lost.mean, lost.mean_margin),
        (back.mean, back.mean_margin),
        (back.p50, back.p50_margin),
        (back.p90, back.p90_margin),
        (last.mean, last.mean_margin),
        (serviced.measures.breakdown_rate, serviced.margins.breakdown_rate),
    ]


def calibration(plants):
    with ProcessPoolExecutor(2) as pool:
        found = [one for some in pool.map(trials, range(plants), [8] * plants) for one in some]
    for figure in ("lost_time", "back_in"):
        count = sum(one.figure == figure for one in found)
        for name, level in LEVELS.items():
            below, not_above = shares(found, figure, name)
            slack = 3 * math.sqrt(level * (1 - level) / count)
            is_met = below - slack < level < not_above + slack
            yield f"`{figure}.{name}`", count, f"{below:.1%}", f"{not_above:.1%}", verdict(is_met)


def main():
    seeds, expected = range(10 if is_quick() else 1000), truths()
    with ProcessPoolExecutor(2) as pool:
        values, margins = np.array(list(pool.map(figures, seeds, chunksize=5))).T
    covered = (np.abs(values.T - list(expected.values())) <= margins.T).mean(axis=0)
    rows = [
        (name, f"{share:.1%}", verdict(0.93 <= share <= 0.98))
        for name, share in zip(expected, covered, strict=True)
    ]
    print_table(f"Coverage over {len(seeds):,} seeds", ["Figure", "Covered", "93% to 98%"], rows)
    header = ["Percentile", "Trials", "Below it", "Not above it", "Within chance"]
    print_table("What happened, against the forecast", header, calibration(3 if is_quick() else 80))


if __name__ == "__main__":
    main()
