"""A long back-and-forth line of unlike stations, without simulation.

This is the chain of `patrol_chain`, with its law held as a tensor train, so that a cycle costs time in
proportion to the number of stations.
docs/background/patrol-solvers.md derives it. The parts, in the order of reading:

- `patrol_tensor`: trains, and their compression.
- `patrol_basis`: a few nodes that stand for the delay which a pass carries along.
- `patrol_pass`: a pass as an operator on trains.
- `patrol_iteration`: the stationary law at one size of train and basis.
- `patrol_refinement`: larger sizes until the error estimate meets the tolerance.

This module turns their result into an evaluation, with a margin for every figure.
"""

import math

from roundsman.analytic.patrol import mean_field
from roundsman.analytic.patrol.line import Line, back_and_forth_obstacle, repair_obstacle
from roundsman.analytic.patrol.measures import analytic_evaluation, line_measures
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
    return back_and_forth_obstacle(request, MAX_STATIONS) or repair_obstacle(request)


def seconds(request: PatrolRequest) -> float:
    """Estimate the run time. A hard line takes many times as long, so even a short one is made a job."""
    return 0.35 + 0.006 * request.station_count * math.pow(max(1e-5 / request.allowed_error, 1), 0.25)


def solve(request: PatrolRequest, progress: Progress = no_progress) -> PatrolEvaluation:
    """Evaluate the line to within the request's tolerance, or raise `tolerance-missed`."""
    line = Line.of(request)
    solution = approximate(line, request.allowed_error, progress)
    if solution.error > request.allowed_error:
        raise _tolerance_missed(solution.error, request.allowed_error)
    figures = solution.figures
    measures, warnings = line_measures(request, line, figures.findings, figures.waiting), []
    if solution.cycle_error > LARGEST_RELATIVE_ERROR:
        measures, warnings = _without_cycle(measures), [_CYCLE_UNRESOLVED]
    return analytic_evaluation(request, ALGORITHM, measures, _margins(measures, solution)).warned(*warnings)


def warm_up() -> None:
    """Compile the kernel of the mean field."""
    mean_field.warm_up()


def _tolerance_missed(reached: float, tolerance: float) -> RoundsmanError:
    detail = (
        f"The tensor train reached an error estimate of {reached:.2g}, and the tolerance is {tolerance:.2g}. "
        "Allow a larger `tolerance`, or simulate."
        if reached < 1
        else "The tensor train did not settle on this line, so it has to be simulated."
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
