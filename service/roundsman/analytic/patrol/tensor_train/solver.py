"""A long back-and-forth line of unlike stations, without simulation.

This is the chain of `dense_chain.py`, with its law held as a tensor train, so that a cycle costs time in
proportion to the number of stations. Where repair times are random, a stopped station's state also says how
long its repair took. docs/background/patrol-solvers.md derives the method. The parts, in order of reading:

- `tensors.py`: trains, and their compression.
- `repair_rules.py`: a few times that stand for a random repair time, from `gauss_rules.py`.
- `station_basis.py`: a station's states, and the moments that the train holds.
- `delay_basis.py`: a few nodes that stand for the delay which a pass carries along.
- `pass_operator.py`: a pass as an operator on trains.
- `iteration.py`: the stationary law at one size of train and basis, sped up by `preconditioner.py`.
- `refinement.py`: larger sizes until the error estimate meets the tolerance.

This module turns their result into an evaluation, with a margin for every figure.
"""

import math

from roundsman.analytic.patrol import mean_field
from roundsman.analytic.patrol.line import Line, back_and_forth_obstacle
from roundsman.analytic.patrol.measures import analytic_evaluation, line_measures
from roundsman.analytic.patrol.tensor_train import gauss_rules
from roundsman.analytic.patrol.tensor_train.refinement import LARGEST_RELATIVE_ERROR, Solution, approximate
from roundsman.models.base import Progress, no_progress
from roundsman.models.patrol.line import PLAIN_LINE, PatrolEvaluation, PatrolMeasures, PatrolRequest
from roundsman.models.problems import Obstacle, RoundsmanError
from roundsman.models.results.evaluation import ResultWarning
from roundsman.models.results.measures import Cost, map_figures

ALGORITHM = "tensor train"
HANDLES = PLAIN_LINE
MAX_STATIONS = 1_000

_CYCLE_TIMES = ("cycle_time", "outbound_time", "return_time")
_FOUND_RUNNING = ("running_outbound", "running_return")
_CYCLE_UNRESOLVED = ResultWarning(
    code="cycle_unresolved",
    detail=(
        "The times of a round and the probabilities of being found running are left out: with so little "
        "travel they depend on rare runs of empty rounds. The other figures hold. Check the travel "
        "times."
    ),
    pointer="/travel_times",
)


def obstacle(request: PatrolRequest) -> Obstacle | None:
    """Name the field that rules the train out, if one does."""
    return back_and_forth_obstacle(request, MAX_STATIONS)


def seconds(request: PatrolRequest) -> float:
    """Estimate the run time. A hard line takes many times as long, so even a short one is made a job."""
    for_tolerance = math.pow(max(1e-5 / request.allowed_error, 1), 0.25)
    for_variation = 1 + min(max(station.repair_time.squared_cv for station in request.stations), 4)
    return 0.35 + 0.006 * request.station_count * for_tolerance * for_variation


def solve(request: PatrolRequest, progress: Progress = no_progress) -> PatrolEvaluation:
    """Evaluate the line to within the request's tolerance, or raise `tolerance-missed`."""
    line = Line.of(request)
    solution = approximate(line, request.allowed_error, progress)
    if solution.error > request.allowed_error:
        raise _tolerance_missed(solution, request.allowed_error)
    figures = solution.figures
    measures, warnings = line_measures(request, line, figures.findings, figures.waiting), []
    if solution.cycle_error > LARGEST_RELATIVE_ERROR:
        measures, warnings = _without_cycle(measures), [_CYCLE_UNRESOLVED]
    return analytic_evaluation(request, ALGORITHM, measures, _margins(measures, solution)).warned(*warnings)


def warm_up() -> None:
    """Compile the kernels."""
    gauss_rules.warm_up()
    mean_field.warm_up()


def _tolerance_missed(solution: Solution, tolerance: float) -> RoundsmanError:
    reached = solution.error
    detail = (
        f"The tensor train reached an error estimate of {reached:.2g}, and the tolerance is {tolerance:.2g}. "
        "Allow a larger `tolerance`, or simulate."
        if reached < 1
        else "The tensor train did not settle on this line, so it has to be simulated."
    )
    if (law := solution.heavy_tail) is not None:
        detail = (
            f"The {law.type} repair time with mean {law.mean_time:.3g} and cv {law.squared_cv**0.5:.3g} "
            f"needs more quadrature nodes than the train can hold: its tail is too heavy for this line and "
            f"load. {detail}"
        )
    return RoundsmanError.of("tolerance-missed", detail, "/tolerance", accuracy_reached=reached)


def _without_cycle(measures: PatrolMeasures) -> PatrolMeasures:
    stations = [station.model_copy(update=dict.fromkeys(_FOUND_RUNNING)) for station in measures.stations]
    return measures.model_copy(update={**dict.fromkeys(_CYCLE_TIMES), "stations": stations})


def _margins(measures: PatrolMeasures, solution: Solution) -> PatrolMeasures:
    """Give every figure its error estimate.

    A figure is a ratio of positive sums of attempts and waiting times, so it has twice their relative error.
    """
    share, cycle_share = 2 * solution.relative_error, 2 * solution.cycle_error
    margins = map_figures(lambda figure: share * figure, measures)
    stations = [
        station.model_copy(
            update={
                "availability": solution.error,
                **{name: found for name in _FOUND_RUNNING if getattr(station, name) is not None},
            }
        )
        for station, found in zip(
            margins.stations, (cycle_share * solution.figures.findings.attempts).tolist(), strict=True
        )
    ]
    downtime = margins.cost.downtime if margins.cost else None
    return margins.model_copy(
        update={
            **{name: cycle_share * time for name in _CYCLE_TIMES if (time := getattr(measures, name))},
            "availability": solution.error,
            "travel_share": margins.utilization,
            "cost": Cost.of(labor=0.0, downtime=downtime),
            "stations": stations,
        }
    )
