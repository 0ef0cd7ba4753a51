"""The frame of every evaluation: how it was obtained, its figures, their margins and warnings."""

from collections.abc import Callable, Sequence
from typing import Generic, Literal, Self, TypeVar

from pydantic import Field

from roundsman.models.base import Omittable, Output, TimeUnit
from roundsman.models.results.measures import PlantMeasures

MeasuresT = TypeVar("MeasuresT", bound=PlantMeasures)

_LIKEWISE = " Likewise for "
_MOST_NAMED = 10


class ResultWarning(Output):
    """Something to know before relying on a result."""

    code: str
    """Stable name of the warning, for programs."""
    detail: str
    """The warning in words, for people."""
    pointer: str | None = None
    """JSON pointer to the request field that it concerns, if there is one."""
    also: Omittable[list[str]] = None
    """JSON pointers to the other fields for which the same warning holds. Left out if there are none."""

    @classmethod
    def once(cls, alike: Sequence["ResultWarning"]) -> list["ResultWarning"]:
        """Make one warning of several with one code. It has the words of the first, and lists the rest."""
        if len(alike) < 2:
            return list(alike)
        pointers = [at for one in alike for at in (one.pointer, *(one.also or ())) if at is not None]
        return [alike[0]._at(pointers)]

    def moved(self, new_pointer: Callable[[str], str]) -> "ResultWarning":
        """Point into another request, such as the one that this warning's request was cut from."""
        return self._at([new_pointer(at) for at in (self.pointer, *(self.also or ())) if at is not None])

    def _at(self, pointers: Sequence[str]) -> "ResultWarning":
        first, others = next(iter(pointers), None), list(dict.fromkeys(pointers))[1:]
        detail = self.detail.rpartition(_LIKEWISE)[0] if self.also else self.detail
        if others:
            more = f" and {len(others) - _MOST_NAMED:,} more" if len(others) > _MOST_NAMED else ""
            detail += f"{_LIKEWISE}{', '.join(others[:_MOST_NAMED])}{more}."
        return ResultWarning(code=self.code, detail=detail, pointer=first, also=others or None)


class SimulationReport(Output):
    """How a simulation went."""

    seed: int
    """Send this as `simulation.seed` to get the same result again."""
    confidence: float
    """Probability that a figure's margin covers its true value."""
    breakdowns: int
    """Number of breakdowns simulated, warm-up included."""
    precision_reached: bool
    """Whether the run met the requested precision: in the figures that `simulation.precision` binds or, for
    the best choice of a search, in its cost and targets."""
    warmup_time: float | None = None
    """Simulated time left out at the start of a steady-state run, in time units."""
    replications: int | None = None
    """Number of runs, with a horizon."""


class Result(Output):
    """What every result says."""

    time_unit: TimeUnit
    """The unit of every time, rate and cost rate in the result."""
    warnings: list[ResultWarning] = Field(default_factory=list)
    """What to know before relying on the result."""

    def warned(self, *warnings: ResultWarning) -> Self:
        """Copy the result with more warnings."""
        return self.model_copy(update={"warnings": [*self.warnings, *warnings]})


class Evaluation(Result, Generic[MeasuresT]):
    """How a plant performs."""

    method: Literal["analytic", "simulation"]
    """How the figures were obtained."""
    algorithm: str
    """The solver or engine that gave them, in words."""
    measures: MeasuresT
    """The figures. One that the solver cannot give is null."""
    margins: MeasuresT | None = None
    """Each figure's plus-or-minus, in its unit: the confidence half-width of a simulation, or the error
    estimate of a truncated solver. Null when the result is exact to rounding."""
    simulation: SimulationReport | None = None
    """How the simulation went; null for an analytic result."""
