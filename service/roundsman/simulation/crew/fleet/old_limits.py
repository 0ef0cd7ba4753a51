"""What the simulations of a called crew can take: how work is counted, and how far apart times may be."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from roundsman.models.base import Floats
from roundsman.models.crew.calendars import Calendar
from roundsman.models.crew.crews import Shifts, Staffed
from roundsman.models.crew.timetable import Timetable
from roundsman.models.distributions import RandomTime
from roundsman.models.problems import Obstacle
from roundsman.simulation.primitives.ticks import WIDEST_RATIO, Clock

STEPS_PER_BREAKDOWN = 4
"""So many steps, such as shift changes, count as one breakdown against `max_breakdowns`, if they are more."""

_T = TypeVar("_T")


class Times:
    """All the times of a request, by JSON pointer: those that one clock must hold."""

    def __init__(
        self,
        request: Staffed,
        timetable: Timetable,
        random: Mapping[str, RandomTime],
        calendars: Mapping[str, Calendar | Shifts | None],
        intervals: Mapping[str, float] | None = None,
    ) -> None:
        self._random = list(random.values())
        horizon = request.simulation.horizon
        self._horizon = {"/simulation/horizon": horizon} if horizon else {}
        self.scales = {pointer: time.mean_time for pointer, time in random.items() if time.mean_time}
        """The mean times, and the lengths of periods and cycles."""
        self.scales |= intervals or {}
        self.exact: list[float] = [*(intervals or {}).values(), *self._horizon.values()]
        """The times that are not random, whose sums should tie where they do on paper."""
        if not timetable.is_constant:
            self.exact += [*timetable.edges.tolist(), timetable.now]
            for pointer, calendar in calendars.items():
                for index, period in enumerate(calendar.periods if calendar else ()):
                    lengths = (end - start for start, end in period.spans(request.time_unit))
                    self.scales[f"{pointer}/periods/{index}"] = max(lengths)
                if calendar:
                    self.scales[f"{pointer}/cycle"] = timetable.cycle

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


def for_each(times: Sequence[RandomTime], function: Callable[[RandomTime], _T]) -> list[_T]:
    """Apply a function once to each distribution, however many classes or modes share it."""
    found = {key: function(time) for key, time in {id(time): time for time in times}.items()}
    return [found[id(time)] for time in times]


def response_ticks(request: Staffed, clock: Clock) -> float:
    """Convert the response time, so that a wait which equals it on paper is in time."""
    return float((request.response_time or 0.0) * clock.ticks_per_unit * (1 + 1e-14))
