"""All the times of a request, which one clock must hold, and the laws of the random ones."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.crew.calendars import Calendar
from roundsman.models.crew.crews import Shifts
from roundsman.models.crew.queue import QueueRequest
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.crew.single_crew import SingleCrew
from roundsman.models.distributions import RandomTime
from roundsman.models.plant.form import Plant
from roundsman.models.problems import Obstacle
from roundsman.simulation.crew.kernel.state.jobs import NO_LAW
from roundsman.simulation.primitives.laws import Choice, Laws, law_tables
from roundsman.simulation.primitives.ticks import WIDEST_RATIO, Clock

CrewRequest: TypeAlias = RepairmanRequest | SingleCrew

_T = TypeVar("_T")


class Times:
    """The times of a request, by JSON pointer."""

    def __init__(self, request: CrewRequest) -> None:
        timetable, horizon = request.plant.timetable, request.simulation.horizon
        random = {pointer: time for pointer, time in _random_times(request) if time}
        fixed = {pointer: time for pointer, time in _fixed_times(request.plant) if 0 < time < np.inf}
        self._random = list(random.values())
        self._horizon = {"/simulation/horizon": horizon} if horizon else {}
        self.scales = {pointer: mean for pointer, time in random.items() if (mean := time.mean_time)} | fixed
        """The mean times, and the lengths of periods and cycles."""
        self.exact: list[float] = [*fixed.values(), *self._horizon.values()]
        """The times that are not random, whose sums should tie where they do on paper."""
        if not timetable.is_constant:
            self.exact += [*timetable.edges.tolist(), timetable.now]
            longest = float(timetable.edges[-1])
            self.scales |= {
                f"{crew.pointer}/absence": longest for crew in request.plant.crews if crew.absence
            }
            for pointer, calendar in _calendars(request).items():
                for index, period in enumerate(calendar.periods if calendar else ()):
                    lengths = (end - start for start, end in period.spans(request.time_unit))
                    self.scales[f"{pointer}/periods/{index}"] = max(lengths)
                if calendar:
                    self.scales[f"{pointer}/cycle"] = longest

    def obstacle(self, longest: float = 0.0) -> Obstacle | None:
        """Name the shortest time if it would be lost beside the longest, or beside one that is given."""
        times, longest = self.scales | self._horizon, max([longest, *self.scales.values()])
        pointer = min(times, key=times.__getitem__, default=None)
        if pointer is None or times[pointer] * WIDEST_RATIO >= longest:
            return None
        least = longest / WIDEST_RATIO
        need = f"a time of at least {least:.3g} here, which is {1 / WIDEST_RATIO:g} of the longest"
        return Obstacle(pointer, need)

    def clock(self) -> Clock:
        """Make the clock. It does not depend on the number of repairmen."""
        tables = for_each(self._random, lambda time: time.atoms())
        values: Iterable[Floats] = {id(table): table[0] for table in tables if table}.values()
        scales = self.scales.values()
        return Clock.fitting(
            np.concatenate([*values, self.exact]), min([*scales, *self._horizon.values()]), max(scales)
        )


class LawList:
    """Numbers the laws of a plant as its tables are made."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._laws: list[RandomTime | Choice] = [Choice(np.zeros(1), np.ones(1))]
        self._numbers: dict[int, int] = {}

    def number(self, law: RandomTime | Choice | None) -> int:
        """Give the number by which the kernel finds a law."""
        if law is None:
            return NO_LAW
        if self._numbers.setdefault(id(law), len(self._laws)) == len(self._laws):
            self._laws.append(law)
        return self._numbers[id(law)]

    def tables(self) -> Laws:
        """Describe all the laws that have been numbered."""
        return law_tables(self._laws, self.clock)

    def limit(self, time: float | None) -> float:
        """Convert a time that a wait must stay within, so that a wait which equals it on paper does."""
        return np.inf if time is None else time * self.clock.ticks_per_unit * (1 + 1e-14)


def for_each(times: Sequence[RandomTime], function: Callable[[RandomTime], _T]) -> list[_T]:
    """Apply a function once to each distribution, however many classes or modes share it."""
    found = {key: function(time) for key, time in {id(time): time for time in times}.items()}
    return [found[id(time)] for time in times]


def _random_times(request: CrewRequest) -> Iterator[tuple[str, RandomTime | None]]:
    plant = request.plant
    if isinstance(request, QueueRequest):
        yield "/interarrival_time", request.interarrival_time
        yield from (
            (request.repair_time_pointer(index), one) for index, one in enumerate(request.repair_times)
        )
    for job in plant.jobs:
        for field in ("uptime", "repair_time", "parts_delay", "duration", "interarrival_time"):
            yield f"{job.pointer}/{field}", getattr(job, field, None)
        yield f"{job.pointer}/travel_time", job.need.travel_time
        yield f"{job.pointer}/wrap_up_time", job.need.wrap_up_time
    yield from ((f"/parts/{index}/lead_time", part.lead_time) for index, part in enumerate(plant.parts))
    yield from (
        (f"{crew.pointer}/call_out/delay", crew.call_out.delay) for crew in plant.crews if crew.call_out
    )


def _fixed_times(plant: Plant) -> Iterator[tuple[str, float]]:
    yield from ((f"{job.pointer}/every", job.every) for job in plant.planned_jobs)
    for crew in plant.crews:
        yield f"{crew.pointer}/shifts/max_overtime", crew.max_overtime
        for field in ("after", "minimum_time", "rest") if crew.call_out else ():
            yield f"{crew.pointer}/call_out/{field}", getattr(crew.call_out, field)


def _calendars(request: CrewRequest) -> Mapping[str, Calendar | Shifts | None]:
    calendars: dict[str, Any] = {f"{crew.pointer}/shifts": crew.shifts for crew in request.plant.crews}
    calendars["/production"] = request.production
    if isinstance(request, RepairmanRequest):
        for index, group in enumerate(request.machines):
            calendars[f"/machines/{index}/production"] = group.production
            for place, work in enumerate(group.planned_work):
                calendars[f"/machines/{index}/planned_work/{place}/window"] = work.window
        calendars |= {f"/backlog/{index}/window": one.window for index, one in enumerate(request.backlog)}
    return calendars
