"""The backlogs of a repair shop with priorities, and the changes between them, listed as they are met.

A backlog has two parts: how many breakdowns of each priority have not been started, and the list of the
repair phases of those that have. The c repairmen work on the first c of that list. With preemption the list
is in order of priority and then of breakdown, and the rest of it is interrupted work. Where the order cannot
matter the list is sorted, so that equal backlogs look alike.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from roundsman.analytic.queue.conditions import (
    priority_levels,
)
from roundsman.analytic.queue.phase_type import Integers, Phase, PhaseType, branches_of
from roundsman.kernels import kernel
from roundsman.models.base import Floats
from roundsman.models.crew.queue import QueueRequest

Rows: TypeAlias = NDArray[np.uint16]
Numbers: TypeAlias = NDArray[np.int32]

LONGEST_QUEUE = 60_000
"""Breakdowns of one priority that a backlog can count."""

_BATCH_CELLS = 2_000_000


class Rules(NamedTuple):
    """The crew and the repair phases. Phases are numbered from 1; 0 fills the end of a list."""

    crew: int
    preemptive: bool
    shares: Floats
    """Of each priority."""
    initial: Floats
    """For each priority, the probability that a repair starts in each phase."""
    rank: Integers
    """The priority level of a repair in each phase, for interrupting it. Without preemption all have 0."""
    rates: Floats
    left: Integers
    """Phases until the end of the repair, this one included. Phase i is followed by phase i + 1."""

    @property
    def phase_means(self) -> Floats:
        """The mean of each phase; 0 for phase 0."""
        return np.append(0.0, 1 / self.rates[1:])

    @property
    def longest_list(self) -> int:
        """The most repairs that can have been started at one time."""
        return self.crew * (len(self.shares) if self.preemptive else 1)


def rules_of(request: QueueRequest) -> tuple[Rules, Floats]:
    """Lay out the phases. Also return, for each class, the probability that its repair starts in each.

    With preemption no two branches share a phase, so that interruptions can be put down to their class.
    """
    levels = priority_levels(request)
    ranks = levels * request.preemptive
    branches = [branches_of(time) for time in request.repair_times]
    firsts = sorted(
        {(rank, phase) for rank, own in zip(ranks.tolist(), branches, strict=True) for phase in own}
    )
    phases = [(len(levels), Phase(np.inf, 0))]
    entries = np.zeros((len(levels), 1 + sum(phase.left for _, phase in firsts)))
    for rank, first in firsts:
        entries[:, len(phases)] = (ranks == rank) * [own.get(first, 0.0) for own in branches]
        phases += [(rank, phase) for phase in PhaseType.of({first: 1.0}).phases]
    shares = np.bincount(levels, request.shares).astype(np.float64)
    initial = (np.arange(len(shares))[:, None] == levels) * request.shares @ entries / shares[:, None]
    rank_of = np.array([rank for rank, _ in phases], dtype=np.int64)
    rates = np.array([1 / phase.mean for _, phase in phases])
    left = np.array([phase.left for _, phase in phases], dtype=np.int64)
    return Rules(request.crew_size, request.preemptive, shares, initial, rank_of, rates, left), entries


class Changes(NamedTuple):
    """Changes from one backlog to another."""

    sources: Numbers
    targets: Numbers
    amounts: Floats
    """The probability, given a breakdown; or the rate, of a change by repair."""
    by_breakdown: NDArray[np.bool_]

    @classmethod
    def joined(cls, parts: list["Changes"]) -> "Changes":
        """Put several lists of changes together."""
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))


class Backlogs:
    """The backlogs met so far, numbered from 0, which is the empty shop."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.count = 1
        self._rows: Rows = np.zeros((1, len(rules.shares) + rules.longest_list), np.uint16)
        self._index: Numbers = np.zeros(0, np.int32)
        starts = (rules.initial > 0).sum(axis=1)
        self._most_changes = int(starts.sum() + rules.crew * starts.max())

    @property
    def unstarted(self) -> Rows:
        """For each backlog, the number of each priority that have not been started."""
        return self._rows[: self.count, : len(self.rules.shares)]

    @property
    def started(self) -> Rows:
        """For each backlog, the list of phases."""
        return self._rows[: self.count, len(self.rules.shares) :]

    @property
    def batch(self) -> int:
        """The most backlogs to give to `changes` at one time, so that its tables stay small."""
        return _BATCH_CELLS // (self._most_changes * len(self._rows[0])) + 1

    def changes(self, sources: Integers) -> Changes:
        """List all changes from the given backlogs, and number the new backlogs that they lead to."""
        room = len(sources) * self._most_changes
        if self.count + room > len(self._rows):
            rows = np.zeros((3 * (self.count + room) // 2, self._rows.shape[1]), np.uint16)
            rows[: self.count] = self._rows[: self.count]
            self._rows, self._index = rows, np.full(2 ** (len(rows).bit_length() + 1), -1, np.int32)
            _number(rows[: self.count], rows, self._index, 0)
        rows, origins, amounts, by_breakdown = _successors(self.rules, self._rows, sources, room)
        targets, self.count = _number(rows, self._rows, self._index, self.count)
        return Changes(origins.copy(), targets, amounts.copy(), by_breakdown.copy())


def warm_up() -> None:
    """Compile the kernels."""
    ranks, left = np.array([1, 0], np.int64), np.array([0, 1], np.int64)
    Backlogs(Rules(1, True, np.ones(1), np.eye(1, 2, 1), ranks, np.ones(2), left)).changes(left[:1])


@kernel
def _number(rows: Rows, known: Rows, index: Numbers, count: int) -> tuple[Numbers, int]:
    """Number each row among the `count` known ones, adding those that are new. Return the new count too.

    `index` is a hash table with linear probing. Rows of varying width cannot be the keys of Numba's own dict.
    """
    numbers = np.empty(len(rows), np.int32)
    for row in range(len(rows)):
        code = 0
        for column in range(rows.shape[1]):
            code = (code + rows[row, column]) * 6364136223846793005 + 1
        slot = (code >> 32) & (len(index) - 1)
        while index[slot] >= 0:
            differs = False
            for column in range(rows.shape[1]):
                differs |= known[index[slot], column] != rows[row, column]
            if not differs:
                break
            slot = (slot + 1) & (len(index) - 1)
        if index[slot] < 0:
            for column in range(rows.shape[1]):
                known[count, column] = rows[row, column]
            index[slot] = count
            count += 1
        numbers[row] = index[slot]
    return numbers, count


@kernel
def _successors(
    rules: Rules, known: Rows, sources: Integers, room: int
) -> tuple[Rows, Numbers, Floats, NDArray[np.bool_]]:
    """Apply each event, a breakdown of each priority or the end of each phase in hand, to each source.

    Return the resulting rows, and the other three columns of `Changes`. An event that lets a repair start has
    a row for each phase in which that repair may begin.
    """
    levels, width = len(rules.shares), known.shape[1]
    rows, origins = np.empty((room, width), np.uint16), np.empty(room, np.int32)
    amounts, by_breakdown = np.empty(room), np.empty(room, np.bool_)
    row, done = np.empty(width, np.uint16), 0
    for source in sources:
        alike = 0
        for event in range(levels + rules.crew):
            phase = known[source, event]
            if event < levels:
                amount = rules.shares[event]
            elif phase == 0:
                break
            else:
                # Neighbours in one phase are one event, unless it matters which of them moves on.
                alike += 1
                has_twin = event + 1 < levels + rules.crew and known[source, event + 1] == phase
                if has_twin and (rules.left[phase] == 1 or rules.rank[phase] == 0):
                    continue
                amount, alike = alike * rules.rates[phase], 0
            for column in range(width):
                row[column] = known[source, column]
            row[event] = phase + 1 if event < levels or rules.left[phase] > 1 else 0
            _sort_started(rules.rank, row, levels)
            level = _next_to_start(row, levels, rules.rank[row[levels + rules.crew - 1]], rules.preemptive)
            for first in range(len(rules.rates) if level >= 0 else 1):
                if level >= 0 and rules.initial[level, first] == 0:
                    continue
                for column in range(width):
                    rows[done, column] = row[column]
                origins[done], amounts[done], by_breakdown[done] = source, amount, event < levels
                if level >= 0:
                    amounts[done] *= rules.initial[level, first]
                    rows[done, level] -= 1
                    rows[done, width - 1] = first
                    _sort_started(rules.rank, rows[done], levels)
                done += 1
    return rows[:done], origins[:done], amounts[:done], by_breakdown[:done]


@kernel
def _next_to_start(row: Rows, levels: int, last_rank: int, preemptive: bool) -> int:
    """Return the most urgent priority whose next breakdown can start, or -1.

    `last_rank` is the rank of the least urgent repair in hand. A free repairman ranks below them all.
    """
    for level in range(levels):
        if row[level] > 0 and last_rank > level * preemptive:
            return level
    return -1


@kernel
def _sort_started(rank: Integers, row: Rows, levels: int) -> None:
    """Sort the list by rank, keeping the order within one. Rank 0 is never interrupted, so sort it whole."""
    for place in range(levels + 1, len(row)):
        phase, to = row[place], place
        while to > levels and (rank[row[to - 1]] > rank[phase] or (rank[phase] == 0 and row[to - 1] > phase)):
            row[to] = row[to - 1]
            to -= 1
        row[to] = phase
