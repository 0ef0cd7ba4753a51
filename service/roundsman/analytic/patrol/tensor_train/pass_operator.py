"""One outbound pass as an operator on tensor trains. The return pass is that of the mirrored line.

Station j goes from its old state to its new one with probabilities that depend on the delay D so far, and
adds the repair times of both states to D. So the pass is itself a train, with two indices a station (old and
new) and a bond that carries D on the nodes of `delay_basis.py`. Its cores are built for states, and then
turned to the moments of `station_basis.py`.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.measures import time_waiting
from roundsman.analytic.patrol.tensor_train.delay_basis import Rule, condense
from roundsman.analytic.patrol.tensor_train.station_basis import StationBasis
from roundsman.analytic.patrol.tensor_train.tensors import Train, through
from roundsman.models.base import Floats

_LINK = 0.7
"""The odds of an old stop are guessed to rise by this share of a rise in the repairman's absence."""
_RAREST_STATE = 1e-3
_LEAST_WEIGHT = 1e-30


class Pass:
    """The operator of a pass, with `nodes` values of the delay at each cut.

    `before` and `after` guess each station's probability of being stopped, in the train that goes in and in
    the one that comes out. The moments are taken about them.
    """

    def __init__(
        self, line: Line, bases: Sequence[StationBasis], before: Floats, after: Floats, nodes: int
    ) -> None:
        self.rightward: list[Floats] = []
        """Each core as a matrix from (left node, old moment) to (new moment, right node)."""
        self.leftward: list[Floats] = []
        """Each core as a matrix from (right node, old moment) to (new moment, left node)."""
        self._probes: list[Floats] = []
        rule = Rule(np.zeros(1), np.ones(1))
        steepest_ahead = np.maximum.accumulate(line.rates[::-1])[::-1]
        for station, (basis, round_trip) in enumerate(zip(bases, line.round_trips, strict=True)):
            absences = round_trip + rule.delays
            moves, waits = _visit(line, station, basis, absences)
            to_states = basis.to_states(before[station])
            probe = np.stack([moves[:, :, 1:].sum(axis=2), waits]) * rule.roots[:, None] @ to_states
            self._probes.append(probe.reshape(2, -1))

            pair_of, ones, others = _pairs(basis.size)
            joint = _old_states(basis, rule, absences, before[station])[:, :, None] * moves
            branches = np.sqrt(
                joint[:, ones, others] + (ones != others) * joint[:, others, ones] + _LEAST_WEIGHT
            )
            # The first station's old and new state are one and the same visit.
            repairs = (basis.times[ones] + basis.times[others]) / (1 if station else 2)
            fine = Rule(np.add.outer(rule.delays, repairs).ravel(), (rule.roots[:, None] * branches).ravel())
            if station < line.size - 1:
                rule, interpolation = condense(fine, nodes, steepest_ahead[station + 1])
            else:
                interpolation = fine.roots[:, None]
            shifts = interpolation.reshape(*branches.shape, -1) / branches[:, :, None]
            core = basis.to_moments(after[station]).T @ (moves[..., None] * shifts[:, pair_of])
            core = (to_states.T @ core.reshape(len(core), basis.size, -1)).reshape(core.shape)
            self.rightward.append(core.transpose(2, 3, 0, 1).reshape(-1, basis.size * len(core)))
            self.leftward.append(core.transpose(2, 0, 3, 1).reshape(basis.size * len(core), -1))

    def observe(self, train: Train) -> tuple[Floats, Floats]:
        """Give each station's probability of being found stopped by the pass, and its mean wait for it."""
        ignoring_right = [np.ones(1)]
        for core in train[:0:-1]:
            ignoring_right.append(core[:, 0] @ ignoring_right[-1])
        left, figures = np.ones((1, 1)), []
        for core, probe, operator in zip(train, self._probes, self.rightward, strict=True):
            block = through(left, core).reshape(-1, core.shape[2])
            figures.append(probe @ (block @ ignoring_right.pop()))
            left = operator[: len(operator) // core.shape[1]] @ block
        stopped, waiting = np.array(figures).T
        return stopped, waiting


class Passed:
    """A train after a pass, not yet compressed: its bond pairs a node of the delay with the old bond."""

    def __init__(self, operator: Pass, train: Train) -> None:
        self.ends = np.ones((1, 1)), np.ones((1, 1))
        self._operator, self._train = operator, train

    def from_left(self, station: int, rows: Floats) -> Floats:
        """Multiply `rows` into a core's left bond."""
        return _through_both(rows, self._train[station], self._operator.rightward[station])

    def from_right(self, station: int, rows: Floats) -> Floats:
        """Multiply `rows` into a core's right bond."""
        return _through_both(rows, self._train[station].T, self._operator.leftward[station])


def _through_both(rows: Floats, core: Floats, operator: Floats) -> Floats:
    block = through(rows.reshape(-1, len(core)), core).reshape(len(rows), -1, core.shape[2])
    return (operator @ block).reshape(len(rows), core.shape[1], -1)


@cache
def _pairs(states: int) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]:
    """Number the unordered pairs of states, since old and new add the same delay if they trade places.

    Return the number of each [old, new], and the two states of each number.
    """
    ones, others = np.triu_indices(states)
    pair_of = np.empty((states, states), np.intp)
    pair_of[ones, others] = pair_of[others, ones] = np.arange(len(ones))
    return pair_of, ones, others


def _visit(line: Line, station: int, basis: StationBasis, absences: Floats) -> tuple[Floats, Floats]:
    """Give a visit's probabilities [absence, old state, new state] and mean waits [absence, old state]."""
    if station == 0:
        return np.eye(basis.size)[None], np.zeros((1, basis.size))
    rate, absences = line.rates[station], absences[:, None]
    left_running = np.full(basis.size, line.success[station])
    left_running[0] = 1
    running = left_running * np.exp(-rate * absences)
    stopped = (1 - left_running) - left_running * np.expm1(-rate * absences)
    moves = np.concatenate([running[:, :, None], stopped[:, :, None] * basis.chances], axis=2)
    return moves, time_waiting(rate, absences, 1 - left_running)


def _old_states(basis: StationBasis, rule: Rule, absences: Floats, was_stopped: float) -> Floats:
    """Guess the probabilities of the station's old states, for each node of the delay.

    The guess only places the next nodes. The odds of an old stop are let grow with the absence, which spreads
    the nodes as the true link between the two does. Neither running nor stopped may be rare: a core divides
    by the roots of these weights, and would magnify rounding errors.
    """
    mean = rule.roots**2 @ absences
    lateness = absences / mean if mean > 0 else np.ones_like(absences)
    odds = was_stopped * (1 + _LINK * (lateness - 1))
    stopped = (odds / (odds + (1 - was_stopped))).clip(_RAREST_STATE, 1 - _RAREST_STATE)[:, None]
    return np.concatenate([1 - stopped, stopped * basis.chances], axis=1)
