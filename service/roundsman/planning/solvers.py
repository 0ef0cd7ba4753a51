"""Choose how a plant is evaluated: the first analytic solver that applies, or simulation."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Protocol

from roundsman.analytic.patrol import dense_chain, instant_repair, one_station
from roundsman.analytic.patrol import loop as patrol_loop
from roundsman.analytic.patrol.tensor_train import solver as patrol_train
from roundsman.analytic.queue import busy_period, cobham, erlang, matrix_geometric
from roundsman.analytic.queue.priority import solver as priority_chain
from roundsman.analytic.queue.workload import solver as workload_chain
from roundsman.analytic.repairman import ample_crew, birth_death, group_chain, product_form, takacs
from roundsman.models.base import Progress
from roundsman.models.crew.crews import Crew
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.problems import Fault, Obstacle, RoundsmanError
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation
from roundsman.simulation.crew import queue, repairman
from roundsman.simulation.patrol import solver as patrol

IMMEDIATE_SECONDS = 0.3
"""Analytic work that is expected to take no longer than this is answered at once, not as a job."""
CLEARLY_QUICKER = 3
"""`auto` passes over a slow solver only if simulation is expected to be this many times as fast."""


class Solver(Protocol):
    """A module that evaluates one kind of request."""

    @property
    def ALGORITHM(self) -> str:
        """Its name in results."""

    def obstacle(self, request: Any) -> Obstacle | None:
        """Name the field that rules the solver out, if one does."""

    def seconds(self, request: Any) -> float:
        """Estimate its run time on one ordinary core, from the request alone."""

    def solve(self, request: Any, progress: Progress) -> Evaluation[Any]:
        """Evaluate the request."""


class Methods(NamedTuple):
    """The ways to evaluate one model; analytic solvers stand in order of preference."""

    analytic: tuple[Solver, ...]
    simulation: Solver


METHODS: dict[type[Request], Methods] = {
    RepairmanRequest: Methods((birth_death, takacs, product_form, ample_crew, group_chain), repairman),
    QueueRequest: Methods(
        (erlang, matrix_geometric, cobham, busy_period, workload_chain, priority_chain),
        queue,
    ),
    PatrolRequest: Methods((one_station, instant_repair, patrol_loop, dense_chain, patrol_train), patrol),
}


def choose(request: Request) -> Solver:
    """Pick the solver for a request, or refuse it by naming the field that rules every solver out."""
    methods = METHODS[type(request)]
    if request.method != "simulation":
        solver = next((solver for solver, obstacle in _obstacles(request, methods) if not obstacle), None)
        if solver and (request.method == "analytic" or not _is_slower(solver, methods.simulation, request)):
            return solver
        if request.method == "analytic":
            raise _no_solver(_obstacles(request, methods))
    if obstacle := methods.simulation.obstacle(request):
        raise RoundsmanError.of("invalid-request", f"The simulation needs {obstacle.need}.", obstacle.pointer)
    return methods.simulation


def _is_slower(solver: Solver, simulation: Solver, request: Request) -> bool:
    seconds = solver.seconds(request)
    if seconds <= IMMEDIATE_SECONDS or simulation.obstacle(request):
        return False
    return seconds > CLEARLY_QUICKER * simulation.seconds(request)


def _obstacles(request: Request, methods: Methods) -> Iterator[tuple[Solver, Obstacle | None]]:
    """Ask each analytic solver in turn, after the obstacles that all of them share."""
    shared = None
    if request.simulation.horizon is not None:
        shared = Obstacle("/simulation/horizon", "a steady state, without a horizon")
    elif isinstance(request, Crew) and request.shifts is not None:
        shared = Obstacle("/shifts", "a constant crew, without shifts")
    for solver in methods.analytic:
        yield solver, shared or solver.obstacle(request)


def _no_solver(obstacles: Iterable[tuple[Solver, Obstacle | None]]) -> RoundsmanError:
    needs: dict[Obstacle, list[str]] = {}
    for solver, obstacle in obstacles:
        if obstacle is not None:
            needs.setdefault(obstacle, []).append(solver.ALGORITHM)
    faults = [
        Fault(pointer=pointer, detail=f"The solver needs {need} ({'; '.join(names)}).")
        for (pointer, need), names in needs.items()
    ]
    fields = ", ".join(dict.fromkeys(fault.pointer for fault in faults))
    detail = f"No analytic solver applies, because of {fields}. Set `method` to `auto` to simulate."
    return RoundsmanError.of("no-solver", detail, errors=faults)


def every_solver() -> list[Solver]:
    """List the analytic solvers and simulators of all models."""
    return [solver for methods in METHODS.values() for solver in (*methods.analytic, methods.simulation)]
