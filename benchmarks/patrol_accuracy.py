"""Check the tensor train's error estimate on random synthetic lines of 15 to 200 stations. Two cores.

Each line is solved at the default tolerance and checked twice. A long simulation shares no code with the
train, but is far coarser than the estimate. A train asked for a thirtieth of the estimate is fine enough,
but would share a fault of the method.
"""

from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.harness import is_quick, print_table, verdict
from roundsman.analytic.patrol.tensor_train import solver as patrol_train
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.problems import RoundsmanError
from roundsman.simulation.patrol import solver as patrol
from tests.support.random_lines import harsh_line, random_line

BEYOND_CHANCE = 3
"""So many 95% margins are about six standard errors, which chance gives to none of some thousand stations."""


class Check(NamedTuple):
    """One line's error estimate, and for each station the distance to the two references."""

    estimate: float
    from_simulation: np.ndarray
    simulation_margins: np.ndarray
    from_tighter_train: np.ndarray | None


def requests(make_line, count, longest):
    """Spread the lengths evenly in their logarithm, and pair them at random with loads from 0.1 to 3."""
    loads = np.random.default_rng(0).permutation(np.geomspace(0.1, 3, count))
    sizes = np.geomspace(15, longest, count).round().astype(int)
    return [
        PatrolRequest(**make_line(size, seed, load), simulation={"seed": seed})
        for seed, (size, load) in enumerate(zip(sizes, loads, strict=True))
    ]


def availabilities(measures):
    return np.array([station.availability for station in measures.stations])


def train(request, tolerance):
    """Solve a line, or return None where `auto` would fall back to simulation."""
    with suppress(RoundsmanError):
        return patrol_train.solve(request.model_copy(update={"tolerance": tolerance}))
    return None


def check(request, run_seconds):
    result = train(request, request.allowed_error)
    if result is None:
        return None
    found, estimate = availabilities(result.measures), result.margins.availability
    simulated, tighter = patrol.solve(patrol.lasting(request, run_seconds)), train(request, estimate / 30)
    return Check(
        estimate,
        abs(found - availabilities(simulated.measures)),
        availabilities(simulated.margins),
        abs(found - availabilities(tighter.measures)) if tighter else None,
    )


def against_simulation(kind, checks):
    solved = [one for one in checks if one]
    margins = np.concatenate([one.simulation_margins for one in solved])
    excesses = [(one.from_simulation - one.estimate) / one.simulation_margins for one in solved]
    too_small = sum(excess.max() > BEYOND_CHANCE for excess in excesses)
    outside = f"{(np.concatenate(excesses) > 1).mean():.1%} of {len(margins):,}"
    resolved = f"{BEYOND_CHANCE * np.median(margins):.1e}"
    return kind, len(checks), len(checks) - len(solved), outside, resolved, too_small, verdict(not too_small)


def against_tighter_train(kind, checks):
    ratios = np.array(
        [
            one.from_tighter_train.max() / one.estimate
            for one in checks
            if one and one.from_tighter_train is not None
        ]
    )
    too_small = int((ratios > 1).sum())
    return kind, len(ratios), float(np.median(ratios)), float(ratios.max()), too_small, verdict(not too_small)


def main():
    quick = is_quick()
    kinds = {
        "ordinary": requests(random_line, *((2, 16) if quick else (42, 200))),
        "harsh": requests(harsh_line, *((1, 15) if quick else (14, 100))),
    }
    with ProcessPoolExecutor(1 if quick else 2) as pool:
        work = partial(check, run_seconds=0.2 if quick else 5)
        pending = {kind: pool.map(work, lines[::-1]) for kind, lines in reversed(kinds.items())}
        checks = {kind: list(pending[kind]) for kind in kinds}
    print_table(
        "The train at the default tolerance, against simulation",
        [
            "Kind",
            "Lines",
            "Fell back",
            "Stations outside the 95% margin (5% expected)",
            "Smallest error that would show, median",
            "Estimates shown too small",
            "None",
        ],
        (against_simulation(*item) for item in checks.items()),
    )
    print(
        f"\nAn estimate is shown too small if a station is off by it plus {BEYOND_CHANCE} margins. "
        "Simulation rules out errors of that size and no smaller, so it cannot confirm 1e-5."
    )
    print_table(
        "The same answers, against a train asked for a thirtieth of their estimate",
        ["Kind", "Lines where it got there", "Error / estimate, median", "Largest", "Too small", "None"],
        (against_tighter_train(*item) for item in checks.items()),
    )


if __name__ == "__main__":
    main()
