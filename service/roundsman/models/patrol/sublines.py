"""Make a request of some of a line's stations, such as one zone, or of all of them in another order."""

import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Self

import numpy as np
from numpy.typing import NDArray

from roundsman.models.base import Progress
from roundsman.models.patrol.line import PatrolEvaluation, PatrolRequest
from roundsman.models.patrol.zones import Span
from roundsman.models.problems import Fault, RoundsmanError


@dataclass(frozen=True)
class Subline:
    """A line made of stations of the user's request."""

    request: PatrolRequest
    entries: list[int]
    """For each entry of its `stations`, the entry of the user's request that it comes from."""
    route_pointer: str = "/route"
    """The field of the user's request that gives it its route."""

    def evaluated_by(
        self, evaluate: Callable[[PatrolRequest, Progress], PatrolEvaluation], progress: Progress
    ) -> PatrolEvaluation:
        """Evaluate the subline, with warnings and errors that point into the user's request."""
        with self.errors_as_sent():
            result = evaluate(self.request, progress)
        warnings = [warning.moved(self._as_sent) for warning in result.warnings]
        return result.model_copy(update={"warnings": warnings})

    @contextmanager
    def errors_as_sent(self) -> Iterator[None]:
        """Make any refusal of the subline point into the user's request."""
        try:
            yield
        except RoundsmanError as error:
            problem = error.problem
            faults = [Fault(pointer=self._as_sent(one.pointer), detail=one.detail) for one in problem.errors]
            changes = {"detail": self._as_sent(problem.detail), "errors": faults}
            raise RoundsmanError(problem.model_copy(update=changes)) from None

    def reseeded(self, *key: int) -> Self:
        """Give the subline random numbers of its own, which follow from the request's seed and from `key`."""
        (seed,) = np.random.SeedSequence(self.request.simulation.seed, spawn_key=key).generate_state(1)
        return replace(self, request=self.request.with_simulation(seed=int(seed)))

    def _as_sent(self, text: str) -> str:
        """Rewrite every JSON pointer in a text."""
        text = re.sub(r"(?<=/stations/)\d+", lambda own: str(self.entries[int(own[0])]), text)
        return text.replace("/route", self.route_pointer)


class Sublines:
    """Makes the sublines of one request. Each has one repairman, and lists the figures of its stations."""

    def __init__(self, whole: PatrolRequest) -> None:
        self._whole, self._length, self._gaps = whole, whole.station_count, whole.gaps
        self._entries = [entry for entry, one in enumerate(whole.stations) for _ in range(one.count)]

    def lined_up(self, positions: Sequence[int], gaps: Sequence[float]) -> Subline:
        """Line up the stations that the whole line has at `positions`. A gap for each makes a loop."""
        whole = self._whole
        runs = [(entry, len(list(run))) for entry, run in groupby(self._entries[at] for at in positions)]
        request = whole.recast(
            PatrolRequest,
            stations=[whole.stations[entry].model_copy(update={"count": count}) for entry, count in runs],
            travel_times=list(gaps),
            route="loop" if len(gaps) == len(positions) else "back_and_forth",
            # The repairman of a single station stands by it, whatever the policy.
            policy=whole.policy if len(positions) > 1 else "patrol",
            repairmen=1,
            zones=None,
            zone_route="back_and_forth",
            per_station=True,
        )
        route_pointer = "/zone_route" if whole.zone_route == "loop" else "/route"
        return Subline(request, [entry for entry, _ in runs], route_pointer)

    def zone(self, span: Span) -> Subline:
        """Make the line of one zone. Zones of different kinds are simulated on different random numbers."""
        subline = self.lined_up(self.positions(span), self.gaps(span))
        if span.size == self._length or self._whole.simulation.seed is None:
            return subline
        return subline.reseeded(self.kind_of(span))

    def positions(self, span: Span) -> list[int]:
        """List the positions of a zone's stations, in the order in which its line has them."""
        return list(range(self._length)) if span.size == self._length else span.positions(self._length)

    def gaps(self, span: Span) -> list[float]:
        """List the gaps that a zone's repairman walks."""
        if span.size > 1 and self._whole.zone_route == "loop":
            return self._gaps[:1] * span.size
        if span.size == self._length:
            return self._gaps
        return [self._gaps[position] for position in self.positions(span)[:-1]]

    def kind_of(self, span: Span) -> int:
        """Give a number that two zones share only if their stations and gaps are alike, one by one."""
        traits = self._station_kinds[self.positions(span)].tobytes() + np.array(self.gaps(span)).tobytes()
        return int.from_bytes(hashlib.blake2b(traits, digest_size=16, salt=b"%d" % span.size).digest())

    @cached_property
    def _station_kinds(self) -> NDArray[np.int64]:
        """For each position, the first entry of `stations` that is like the station there."""
        firsts: dict[str, int] = {}
        whole = self._whole
        kinds = [firsts.setdefault(whole.kind_of(one), entry) for entry, one in enumerate(whole.stations)]
        return np.array(kinds, dtype=np.int64)[self._entries]
