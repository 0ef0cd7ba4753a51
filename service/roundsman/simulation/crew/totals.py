"""What a batch adds up: taken from the kernel's books into one flat row, and found again there by name."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from roundsman.models.base import Floats
from roundsman.simulation.crew.kernel.state import features
from roundsman.simulation.crew.kernel.state.jobs import (
    COUNTED,
    COUNTED_LATE,
    IGNORED,
    STAGES,
    UNCOUNTED,
    Account,
    Spent,
    Stage,
)
from roundsman.simulation.crew.kernel.state.machines import StationTally
from roundsman.simulation.crew.kernel.state.resources import CrewTally, PartTally
from roundsman.simulation.crew.kernel.state.run import Run
from roundsman.simulation.primitives.records import floats_in, layout_of
from roundsman.simulation.statistics.run_control import DOWNTIME, REPAIRED, TIME, WAIT

WATCHED = BACKLOG, LOST_OUTPUT, BUFFERED = range(4, 7)
"""Totals that may settle more slowly than the breakdowns do. They follow the four that every engine has."""

_COUNTS = frozenset({"done", "delayed", "in_time", "missed", "paid", "calls", "claimed", "filled", "orders"})
"""The tallies that are not in ticks."""
_PER_JOB, _OVER_TIME, _EVERY_PAGE = (COUNTED, COUNTED_LATE), (COUNTED, UNCOUNTED), range(IGNORED)
_UNSTARTED = (Stage.AWAITING_PARTS, Stage.READY, Stage.ON_THE_WAY)
_INTERRUPTED = (Stage.RETURNING, Stage.SUSPENDED)
_IN_HAND = (Stage.ON_THE_WAY, Stage.WORKING, Stage.RETURNING, Stage.WRAPPING_UP)


class KindTotals(NamedTuple):
    """The totals of each kind of job, in time units. The first axis is the batch, and the last the kind.

    The first ten are sums over jobs, and the rest integrals over time. In a steady state a sum of times is
    taken from its integral, by Little's law, so that jobs which are never reached count too. In a finite run
    the sums follow each job to its end, and the integrals stop at the horizon.
    """

    done: Floats
    delayed: Floats
    in_time: Floats
    missed: Floats
    paid: Floats
    """The jobs whose `job_cost` is charged. In a forecast these include those that were open at its start."""
    work: Floats
    waits_of_done: Floats
    """The waits to start of the jobs that were done, without those that were dropped."""
    waits: Floats
    waits_to_start: Floats
    lost_time: Floats

    waiting: Floats
    unstarted: Floats
    working: Floats
    in_hand: Floats
    called_time: Floats
    """People's time, of those who were called out."""

    def of(self, kinds: slice) -> "KindTotals":
        """Keep some of the kinds."""
        return KindTotals(*(total[:, kinds] for total in self))

    def united(self, starts: Sequence[int]) -> "KindTotals":
        """Add up each run of neighbouring kinds, from one of `starts` to the next."""
        return KindTotals(*(np.add.reduceat(total, starts, axis=-1) for total in self))


class Losses(NamedTuple):
    """What the jobs of each kind lost, or were charged, in each situation, up to the horizon."""

    working: Floats
    interrupted: Floats
    before_start: Floats
    """Ready, or with a team on its way."""
    for_parts: Floats
    for_equipment: Floats
    """This is part of `before_start`."""


class Totals(NamedTuple):
    """The totals of some batches, in time units. The first axis of each array is the batch."""

    time: Floats
    kinds: KindTotals
    lost: Losses
    """Production time."""
    charged: Losses | None
    """The lost output of lines, in the kernel's unit of rates."""
    open_time: Floats
    """By calendar."""
    rostered: Floats
    """By crew."""
    crews: dict[str, Floats]
    """The fields of `CrewTally`, and likewise for the next two."""
    parts: dict[str, Floats]
    stations: dict[str, Floats]
    time_short: Floats
    """By group."""
    time_in_use: Floats
    """By kind of equipment."""
    time_with_down: Floats


class Books:
    """Reads and clears the tallies of a run."""

    def __init__(self, run: Run, ticks_per_unit: float, is_steady: bool) -> None:
        self._unit, self._kinds, pages = ticks_per_unit, len(run.kinds), 1 if is_steady else IGNORED
        self._has_lines, self._has_teams = bool(len(run.lines)), bool(run.features & features.TEAMS)
        keeps_losses = bool(run.features & (features.CALENDARS | features.SPARES))
        self._weights = [weights[:pages] for weights in _weights(keeps_losses, self._has_lines)]
        self._pages = [
            np.asarray(table).view(np.float64).reshape(IGNORED + 1, self._kinds, -1)[:pages]
            for table in (run.accounts, run.spent)
        ]
        self._tallies = {
            "crews": floats_in(run.crews, "tally"),
            "parts": floats_in(run.parts, "tally"),
            "stations": floats_in(run.stations, "tally"),
            "time_short": floats_in(run.groups, "time_short"),
            "time_in_use": floats_in(run.equipment, "time_in_use"),
            "time_with_down": run.time_with_down[:, None],
        }
        self._kept = [tally for tally in self._tallies.values() if tally.size]
        self._calendars, self._head = len(run.calendars), self._head_weights(run)
        self._level_weights = 1 / np.where(run.stations["size"] > 0, run.stations["size"], np.inf)

    def clear(self) -> None:
        """Set every tally to 0."""
        for tally in (*self._pages, *self._kept):
            tally[:] = 0

    def row(self, scheduled: Floats) -> Floats:
        """Make a batch's row. `scheduled` is each calendar's open time, then each crew's rostered time."""
        of_kinds = (self._pages[0] @ self._weights[0] + self._pages[1] @ self._weights[1]).sum(axis=0)
        head = self._head @ of_kinds.ravel()
        head[TIME] = scheduled[0]
        if self._has_lines:
            head[BUFFERED] = self._tallies["stations"][:, _place(StationTally, "level")] @ self._level_weights
        return np.concatenate([head, scheduled, of_kinds, *self._kept], axis=None)

    def read(self, rows: Floats) -> Totals:
        """Name the totals of some batches."""
        start = WATCHED.stop

        def take(length: int, width: int) -> Floats:
            nonlocal start
            start += length * width
            return np.moveaxis(
                rows[:, start - length * width : start].reshape(len(rows), length, width), 2, 0
            )

        def named(names: Iterable[str], columns: Floats) -> dict[str, Floats]:
            pairs = zip(names, columns, strict=False)
            return {name: column if name in _COUNTS else column / self._unit for name, column in pairs}

        (open_time,), (rostered,) = take(self._calendars, 1), take(len(self._tallies["crews"]), 1)
        of_kinds = take(self._kinds, self._weights[0].shape[-1])
        kinds = KindTotals(**named(KindTotals._fields, of_kinds))
        losses = of_kinds[len(kinds) :] / self._unit
        crews, parts, stations, *others = (take(*tally.shape) for tally in self._tallies.values())
        of_crews = named(_names(CrewTally), crews)
        if not self._has_teams:  # The kernel keeps no account of a lone crew, which does every job.
            of_crews["at_work"] = kinds.in_hand.sum(axis=1, keepdims=True)
            of_crews["hands_on"] = kinds.working.sum(axis=1, keepdims=True)
        return Totals(
            rows[:, [TIME]],
            kinds,
            Losses(*losses[: len(Losses._fields)]),
            Losses(*losses[len(Losses._fields) :]) if self._has_lines else None,
            open_time,
            rostered,
            of_crews,
            named(_names(PartTally), parts),
            named(_names(StationTally), stations),
            *(one[0] / self._unit for one in others),
        )

    def _head_weights(self, run: Run) -> Floats:
        """Give the matrix that sums the totals of the kinds up into those at the head of a row."""
        weights = np.zeros((WATCHED.stop, self._kinds, self._weights[0].shape[-1]))
        is_breakdown, column = run.kinds["is_breakdown"], KindTotals._fields.index
        is_backlog = ~(is_breakdown | run.kinds["is_planned"])
        weights[REPAIRED, :, column("done")] = is_breakdown
        weights[[WAIT, DOWNTIME], :, column("waits")] = weights[DOWNTIME, :, column("work")] = (
            is_breakdown / self._unit
        )
        weights[BACKLOG, :, column("waiting")] = is_backlog
        if self._has_lines:
            charged = len(KindTotals._fields) + len(Losses._fields)
            weights[LOST_OUTPUT, :, charged : charged + len(Losses._fields) - 1] = is_breakdown[:, None]
        return weights.reshape(WATCHED.stop, -1)


def _names(record: type) -> tuple[str, ...]:
    return layout_of(record).names or ()


def _place(record: type, name: str) -> int:
    return _names(record).index(name)


@cache
def _weights(keeps_losses: bool, has_lines: bool) -> tuple[Floats, Floats]:
    """Give, for each page, the matrices that turn a kind's `Account` and its `Spent` into its totals."""
    lost = "lost" if keeps_losses else "time"
    waiting = (*_UNSTARTED, *_INTERRUPTED)
    columns: list[tuple[Sequence[int], str, Sequence[Stage]]] = [
        (_PER_JOB, "done", ()),
        (_PER_JOB, "delayed", ()),
        (_PER_JOB, "in_time", ()),
        (_PER_JOB, "missed", ()),
        (_EVERY_PAGE, "done", ()),
        (_PER_JOB, "work", ()),
        (_PER_JOB, "waits_to_start", ()),
        (_PER_JOB, "time", waiting),
        (_PER_JOB, "time", _UNSTARTED),
        (_PER_JOB, lost, (*waiting, Stage.WORKING)),
        (_OVER_TIME, "time", waiting),
        (_OVER_TIME, "time", _UNSTARTED),
        (_OVER_TIME, "time", (Stage.WORKING,)),
        (_OVER_TIME, "time", _IN_HAND),
        (_OVER_TIME, "called_time", ()),
    ]
    for field, for_equipment in [(lost, "lost_for_equipment"), ("charged", "charged_for_equipment")][
        : 1 + has_lines
    ]:
        situations = (
            (Stage.WORKING,),
            _INTERRUPTED,
            (Stage.READY, Stage.ON_THE_WAY),
            (Stage.AWAITING_PARTS,),
        )
        columns += [*((_OVER_TIME, field, stages) for stages in situations), (_OVER_TIME, for_equipment, ())]
    of_accounts = np.zeros((IGNORED, len(_names(Account)), len(columns)))
    of_spent = np.zeros((IGNORED, STAGES, len(_names(Spent)), len(columns)))
    for index, (pages, field, stages) in enumerate(columns):
        for stage in stages:
            of_spent[list(pages), stage, _place(Spent, field), index] = 1
        if not stages:
            of_accounts[list(pages), _place(Account, field), index] = 1
    return of_accounts, of_spent.reshape(IGNORED, -1, len(columns))
