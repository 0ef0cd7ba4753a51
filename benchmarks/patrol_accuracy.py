"""Check the tensor train's error estimate on synthetic lines, over lengths, loads and laws. Two cores.

Each long line is solved at the default tolerance and checked twice. A long simulation shares no code with the
train, but is far coarser than the estimate. A train asked for a tenth of the estimate, with a higher rank and
finer repair rules, is fine enough, but would share a fault of the method. Short lines close that gap: there
every figure is compared with the dual chain, which is exact and uses no repair rules.
"""

from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.harness import is_quick, print_table, verdict
from roundsman.analytic.patrol import dual_chain
from roundsman.analytic.patrol.tensor_train import solver as patrol_train
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.problems import RoundsmanError
from roundsman.simulation.patrol import solver as patrol
from tests.support.plants import figures
from tests.support.random_lines import REPAIR_LAWS, harsh_line, lognormal, random_line, with_repairs

BEYOND_CHANCE = 3
"""So many 95% margins are about six standard errors, which chance gives to none of some thousand stations."""
TIGHTER = 10
LOADS = (0.3, 0.8, 2.0)
LAWS_OF_LONG_LINES = {
    "exponential": [REPAIR_LAWS["exponential"]],
    "lognormal, cv 1": [partial(lognormal, cv=1)],
    "lognormal, cv 2": [partial(lognormal, cv=2)],
    "every type in turn": list(REPAIR_LAWS.values()),
}
LAWS_OF_SHORT_LINES = REPAIR_LAWS | {f"lognormal, cv {cv}": partial(lognormal, cv=cv) for cv in (3, 10, 100)}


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


def grid(make_lines, sizes, loads, laws):
    """Make a line of each kind, length and load, whose stations take the repair `laws` in turn."""
    return [
        PatrolRequest(**with_repairs(make_line(size, seed, load), *laws), simulation={"seed": seed})
        for seed, (make_line, size, load) in enumerate(product(make_lines, sizes, loads))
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
    simulated, tighter = (
        patrol.solve(patrol.lasting(request, run_seconds)),
        train(request, estimate / TIGHTER),
    )
    return Check(
        estimate,
        abs(found - availabilities(simulated.measures)),
        availabilities(simulated.margins),
        abs(found - availabilities(tighter.measures)) if tighter else None,
    )


def error_over_margin(request):
    """Give the largest such ratio among all figures of a short line; None if the train falls back."""
    result = train(request, request.allowed_error)
    if result is None:
        return None
    found, margins = figures(result.measures), figures(result.margins)
    exact = figures(dual_chain.solve(request).measures)
    return max(abs(found[path] - exact[path]) / margin for path, margin in margins.items() if margin)


def against_dual_chain(kind, ratios):
    solved = [ratio for ratio in ratios if ratio is not None]
    too_small = sum(ratio > 1 for ratio in solved)
    largest = max(solved, default="")
    return kind, len(ratios), len(ratios) - len(solved), largest, too_small, verdict(not too_small)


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
    if not len(ratios):
        return kind, 0, "", "", "", "not checked"
    too_small = int((ratios > 1).sum())
    return kind, len(ratios), float(np.median(ratios)), float(ratios.max()), too_small, verdict(not too_small)


def main():
    quick = is_quick()
    kinds = {
        "constant": requests(random_line, *((2, 16) if quick else (14, 200))),
        "constant, harsh": requests(harsh_line, *((1, 15) if quick else (8, 100))),
    }
    sizes, loads = ((11,), LOADS[:1]) if quick else ((15, 40, 100), LOADS)
    kinds |= {name: grid([random_line], sizes, loads, laws) for name, laws in LAWS_OF_LONG_LINES.items()}
    short = {
        name: grid([random_line, harsh_line], [3 if quick else 9], loads, [law])
        for name, law in LAWS_OF_SHORT_LINES.items()
    }
    with ProcessPoolExecutor(1 if quick else 2) as pool:
        work = partial(check, run_seconds=0.1 if quick else 3)
        pending = {kind: pool.map(work, lines[::-1]) for kind, lines in reversed(kinds.items())}
        pending_short = {name: pool.map(error_over_margin, lines) for name, lines in short.items()}
        ratios = {name: list(pending_short[name]) for name in short}
        checks = {kind: list(pending[kind]) for kind in kinds}
    print_table(
        "The train at the default tolerance, against simulation",
        [
            "Repair times",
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
        "The same answers, against a train asked for a tenth of their estimate",
        [
            "Repair times",
            "Lines where it got there",
            "Error / estimate, median",
            "Largest",
            "Too small",
            "None",
        ],
        (against_tighter_train(*item) for item in checks.items()),
    )
    print_table(
        "Ordinary and harsh short lines, every figure against the exact dual chain",
        ["Repair times", "Lines", "Fell back", "Largest error / margin", "Too small", "None"],
        (against_dual_chain(*item) for item in ratios.items()),
    )


if __name__ == "__main__":
    main()
