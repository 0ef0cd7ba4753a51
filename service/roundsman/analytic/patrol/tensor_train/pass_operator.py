"""One outbound pass as an operator on tensor trains. The return pass is that of the mirrored line.

Station j goes from its old state to its new one with probabilities that depend on the delay D so far, and
adds r_j (old + new) to D. So the pass is itself a train, with two indices a station (old and new) and a bond
that carries D on the nodes of `patrol_basis`. Its cores are turned from states to the moments of

    x_j = SCALE * (f_j - p_j),

where f_j is 1 if station j was found stopped, and p_j is a guess at its mean.
"""

import numpy as np

from roundsman.analytic.patrol.line import Line
from roundsman.analytic.patrol.measures import time_waiting
from roundsman.analytic.patrol.tensor_train.delay_basis import Rule, condense
from roundsman.analytic.patrol.tensor_train.tensors import Train, through
from roundsman.models.base import Floats

SCALE = 0.35
"""Each further station in a moment shrinks it by this factor, so that compression favours the low moments."""

_STOPS = np.array([[0, 1], [1, 2]])
"""How often a station was found stopped, by its old and new state."""
_LINK = 0.7
_RAREST_STATE = 1e-3
_LEAST_WEIGHT = 1e-30


class Pass:
    """The operator of a pass, with `nodes` values of the delay at each cut.

    `before` and `after` are the guesses p for the trains that go in and come out.
    """

    def __init__(self, line: Line, before: Floats, after: Floats, nodes: int) -> None:
        self.rightward: list[Floats] = []
        """Each core as a matrix from (left node, old moment) to (new moment, right node)."""
        self.leftward: list[Floats] = []
        """Each core as a matrix from (right node, old moment) to (new moment, left node)."""
        self._probes: list[Floats] = []
        rule = Rule(np.zeros(1), np.ones(1))
        steepest_ahead = np.maximum.accumulate(line.rates[::-1])[::-1]
        for station, round_trip in enumerate(line.round_trips):
            absences = round_trip + rule.delays
            moves, waits = _visit(line, station, absences)
            to_states = np.array([[1 - before[station], -1 / SCALE], [before[station], 1 / SCALE]])
            to_moments = np.array([[1, -SCALE * after[station]], [1, SCALE * (1 - after[station])]])
            probe = np.stack([moves[:, :, 1], waits]) * rule.roots[:, None] @ to_states
            self._probes.append(probe.reshape(2, -1))

            branches = np.sqrt(_stop_weights(rule, absences, before[station], moves))
            # The first station's old and new state are one and the same visit.
            repairs = line.repair_times[station] * np.arange(3) / (1 if station else 2)
            fine = Rule(np.add.outer(rule.delays, repairs).ravel(), (rule.roots[:, None] * branches).ravel())
            if station < line.size - 1:
                rule, interpolation = condense(fine, nodes, steepest_ahead[station + 1])
            else:
                interpolation = fine.roots[:, None]
            shifts = interpolation.reshape(len(absences), 3, -1) / branches[:, :, None]
            core = np.einsum("om,aon,aonb,nk->amkb", to_states, moves, shifts[:, _STOPS], to_moments)
            self.rightward.append(core.transpose(2, 3, 0, 1).reshape(-1, 2 * len(absences)))
            self.leftward.append(core.transpose(2, 0, 3, 1).reshape(2 * len(absences), -1))

    def observe(self, train: Train) -> tuple[Floats, Floats]:
        """Give each station's probability of being found stopped by the pass, and its mean wait for it."""
        ignoring_right = [np.ones(1)]
        for core in train[:0:-1]:
            ignoring_right.append(core[:, 0] @ ignoring_right[-1])
        left, figures = np.ones((1, 1)), []
        for core, probe, operator in zip(train, self._probes, self.rightward, strict=True):
            block = through(left, core).reshape(2 * len(left), -1)
            figures.append(probe @ (block @ ignoring_right.pop()))
            left = operator[: len(operator) // 2] @ block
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
    return (operator @ block).reshape(len(rows), 2, -1)


def _visit(line: Line, station: int, absences: Floats) -> tuple[Floats, Floats]:
    """Give a visit's probabilities [absence, old state, new state] and mean waits [absence, old state]."""
    rate, absences = line.rates[station], absences[:, None]
    left_running = np.array([1.0, line.success[station] if station else 0.0])
    running = left_running * np.exp(-rate * absences)
    stopped = (1 - left_running) - left_running * np.expm1(-rate * absences)
    return np.stack([running, stopped], axis=2), time_waiting(rate, absences, 1 - left_running)


def _stop_weights(rule: Rule, absences: Floats, was_stopped: float, moves: Floats) -> Floats:
    """Guess, for each node, the probabilities that the station adds 0, 1 or 2 repairs to the delay.

    The guess only places the nodes. The odds of an old stop are let grow with the absence, which spreads the
    nodes as the true link between the two does. Neither old state may be rare: a core divides by the roots of
    these weights, and would magnify rounding errors.
    """
    mean = rule.roots**2 @ absences
    lateness = absences / mean if mean > 0 else np.ones_like(absences)
    odds = was_stopped * (1 + _LINK * (lateness - 1))
    old = (odds / (odds + (1 - was_stopped))).clip(_RAREST_STATE, 1 - _RAREST_STATE)
    joint = np.stack([1 - old, old], axis=1)[:, :, None] * moves
    weights: Floats = np.stack([joint[:, 0, 0], joint[:, 0, 1] + joint[:, 1, 0], joint[:, 1, 1]], axis=1)
    return weights + _LEAST_WEIGHT
