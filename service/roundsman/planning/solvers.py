"""Choose how a plant is evaluated: by the analytic solvers that apply, in turn, and last by simulation."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Protocol

from roundsman.analytic.patrol import dense_chain, dual_chain, instant_repair, one_station
from roundsman.analytic.patrol import loop as patrol_loop
from roundsman.analytic.patrol.tensor_train import solver as patrol_train
from roundsman.analytic.queue import busy_period, cobham, erlang, matrix_geometric
from roundsman.analytic.queue.priority import solver as priority_chain
from roundsman.analytic.queue.workload import solver as workload_chain
from roundsman.analytic.repairman import ample_crew, birth_death, group_chain, product_form, takacs, trades
from roundsman.analytic.repairman.periodic import solver as periodic_chain
from roundsman.models.base import Progress
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.handled import Given, Handled, given_fields, unhandled
from roundsman.models.patrol.line import PatrolRequest
from roundsman.models.problems import Fault, Obstacle, RoundsmanError
from roundsman.models.request import Request
from roundsman.models.results.evaluation import Evaluation
from roundsman.simulation.crew import queue, repairman
from roundsman.simulation.patrol import solver as patrol

IMMEDIATE_SECONDS = 0.3
"""Analytic work that is expected to take no longer than this is answered at once, not as a job."""
CLEARLY_QUICKER = 3
"""`auto` passes over a slow solver only if a later method is expected to be this many times as fast."""


class Solver(Protocol):
    """A module that evaluates one kind of request.

    It may also have `warm_up()`, which compiles its kernels, and `has_wait_law(request)` if there are
    requests for which it cannot give `response_share`.
    """

    @property
    def ALGORITHM(self) -> str:
        """Its name in results."""

    @property
    def HANDLES(self) -> Handled:
        """The request fields that it understands. Any other that is set rules it out."""

    def obstacle(self, request: Any) -> Obstacle | None:
        """Name the field whose value rules the solver out, if one does."""

    def seconds(self, request: Any) -> float:
        """Estimate its run time on one ordinary core, from the request alone."""

    def solve(self, request: Any, progress: Progress) -> Evaluation[Any]:
        """Evaluate the request."""


class Methods(NamedTuple):
    """The ways to evaluate one model, each kind in order of preference."""

    analytic: tuple[Solver, ...]
    """The earlier solvers give more figures."""
    simulators: tuple[Solver, ...]
    """The earlier simulators are faster, and the later ones take more fields."""


METHODS: dict[type[Request], Methods] = {
    RepairmanRequest: Methods(
        (birth_death, takacs, product_form, ample_crew, trades, periodic_chain, group_chain), (repairman,)
    ),
    QueueRequest: Methods(
        (erlang, matrix_geometric, cobham, busy_period, workload_chain, priority_chain), (queue,)
    ),
    PatrolRequest: Methods(
        (one_station, instant_repair, patrol_loop, dense_chain, dual_chain, patrol_train), (patrol,)
    ),
}


def choose(request: Request) -> Solver:
    """Pick the solver for a request, or refuse it by naming the field that rules every solver out."""
    return next(candidates(request))


def candidates(request: Request) -> Iterator[Solver]:
    """Yield the solvers to try: the best first, and then those to fall back on if it misses its tolerance.

    A solver that is slow is passed over if a later one is clearly quicker. `auto` also passes over one that
    would leave `response_time` unanswered, and ends with the simulator. If there is none to yield, this
    raises the reason.
    """
    methods, given = METHODS[type(request)], given_fields(request)
    has_yielded = False
    if request.method != "simulation":
        for position, solver in enumerate(methods.analytic):
            if not _will_do(solver, request, given):
                continue
            rivals = (
                *methods.analytic[position + 1 :],
                *(methods.simulators if request.method == "auto" else ()),
            )
            if not _is_outrun(solver, rivals, request, given):
                has_yielded = True
                yield solver
    if request.method == "analytic":
        if not has_yielded:
            raise _no_solver((solver, obstacle_of(solver, request, given)) for solver in methods.analytic)
        return
    for simulator in methods.simulators:
        if not (obstacle := obstacle_of(simulator, request, given)):
            yield simulator
            return
    if obstacle and not has_yielded:
        raise RoundsmanError.of("invalid-request", f"The simulation needs {obstacle.need}.", obstacle.pointer)


def obstacle_of(solver: Solver, request: Request, given: Given | None = None) -> Obstacle | None:
    """Name the field that rules a solver out: one that it has not declared, or one with a value beyond it."""
    return unhandled(given or given_fields(request), solver.HANDLES) or solver.obstacle(request)


def is_simulator(solver: Solver) -> bool:
    """Tell whether a solver draws random numbers."""
    return any(solver in methods.simulators for methods in METHODS.values())


def every_solver() -> list[Solver]:
    """List the analytic solvers and simulators of all models."""
    return [solver for methods in METHODS.values() for solver in (*methods.analytic, *methods.simulators)]


def _will_do(solver: Solver, request: Request, given: Given) -> bool:
    """Tell whether a solver applies and, under `auto`, also answers a `response_time`."""
    if obstacle_of(solver, request, given):
        return False
    has_wait_law = getattr(solver, "has_wait_law", None) if "response_time" in given else None
    return has_wait_law is None or request.method == "analytic" or bool(has_wait_law(request))


def _is_outrun(solver: Solver, rivals: Iterable[Solver], request: Request, given: Given) -> bool:
    seconds = solver.seconds(request)
    return seconds > IMMEDIATE_SECONDS and any(
        _will_do(rival, request, given) and seconds > CLEARLY_QUICKER * rival.seconds(request)
        for rival in rivals
    )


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
