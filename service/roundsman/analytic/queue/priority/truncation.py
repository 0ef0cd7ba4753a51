"""Which backlogs the chain keeps, how it grows, and the error of leaving out the rest.

A change that leads to a backlog x that is not kept leads to the empty shop instead. The error of a mean wait
is then exactly the sum, over those x, of the rate of such changes times the bias of x. The bias is all the
extra waiting that follows a start in x, compared with a start in the empty shop.

We estimate it from above. With c repairmen and the load r, the work W of x drains at the rate c - r. Until it
has, each new breakdown waits longer by what is left of W over c - a, where a is the load that can go before
it. With B for the work of a burst of arrivals,

    bias(x) = (E[W^2] / 2 + W B) / ((c - r)(c - a)) + (the waits of x's own breakdowns) / (their rates).

The backlogs with the largest inflow times bias are added next.

Puterman (1994), "Markov Decision Processes", defines the bias; Schweitzer (1968), "Perturbation theory and
finite Markov chains", gives the error.
"""

from typing import NamedTuple

import numpy as np

from roundsman.analytic.queue.conditions import (
    priority_levels,
)
from roundsman.analytic.queue.phase_type import Integers, PhaseType, branches_of, breakdown_probability
from roundsman.analytic.queue.priority.size_forecast import MAX_STATES
from roundsman.analytic.queue.priority.states import LONGEST_QUEUE, Backlogs, Changes, Rows, rules_of
from roundsman.models.base import Floats
from roundsman.models.crew.queue import QueueRequest

MAX_CHANGES = 15_000_000
MAX_BYTES = 400_000_000
"""For the backlogs that have been met."""

_SAFETY = 2
"""The estimate of a bias is multiplied by this."""
_BYTES_PER_BACKLOG = 70
"""Memory for each backlog, apart from its row."""


class Bias(NamedTuple):
    """For each backlog, the most that one start in it per time unit adds to these figures of any class."""

    wait: Floats
    probability: Floats


class Truncation:
    """The kept backlogs, and all changes from them."""

    def __init__(self, request: QueueRequest) -> None:
        rules, entries = rules_of(request)
        self.request, self.backlogs = request, Backlogs(rules)
        self.arrival = PhaseType.of(branches_of(request.interarrival_time))
        self.kept: Integers = np.zeros(0, np.int64)
        """The numbers of the kept backlogs, in the order in which they were taken in."""
        self.changes = Changes(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0), np.zeros(0, bool))
        self.bias = Bias(np.zeros(0), np.zeros(0))
        """Of every backlog that has been met, with room for more."""
        self.is_full = False

        # A phase belongs to the branch that starts at the last first phase before it.
        branch = np.maximum.accumulate(np.where(entries.any(axis=0), np.arange(len(rules.rates)), 0))
        rates = request.breakdown_rate * request.shares @ entries
        self.wait_per_interrupted = np.where(rates > 0, entries / np.where(rates > 0, rates, 1), 0)[:, branch]
        """What one interrupted repair in each phase, on average, adds to each class's mean wait."""
        self.wait_per_interrupted[:, rules.rank == 0] = 0
        self.wait_per_unstarted = 1 / (request.breakdown_rate * rules.shares)
        self._longest_repairs = np.zeros(len(rules.shares))
        means = [time.mean_time for time in request.repair_times]
        np.maximum.at(self._longest_repairs, priority_levels(request), means)

    def grow(self, inflow: Floats, threshold: float, most: int) -> Floats:
        """Take in up to `most` backlogs whose inflow times bias reaches the threshold.

        A backlog that is added passes a guess of its inflow on to those that it leads to, which may then be
        added too. Return a guess of the probability of each one that was added.
        """
        inflow, parts, taken, guesses = inflow.copy(), [self.changes], [self.kept], [np.zeros(0)]
        is_open = np.ones(len(inflow), bool)
        is_open[self.kept] = False
        self._estimate_bias(0 if len(self.kept) == 0 else self.backlogs.count)
        pending = np.flatnonzero(is_open & (inflow * self.bias.wait[: len(inflow)] >= threshold))
        pending = pending[np.argsort(-inflow[pending] * self.bias.wait[pending], kind="stable")]
        is_open[pending] = False
        kept, changes = len(self.kept), len(self.changes.sources)
        while len(pending) and most > 0 and not self.is_full:
            room = MAX_STATES // len(self.arrival.rates) - kept
            batch, pending = np.split(pending, [min(self.backlogs.batch, most, room)])
            known = self.backlogs.count
            part = self.backlogs.changes(batch)
            self._estimate_bias(known)
            if len(inflow) < self.backlogs.count:
                more = len(self.bias.wait) - len(inflow)
                inflow, is_open = np.pad(inflow, (0, more)), np.pad(is_open, (0, more), constant_values=True)
            guesses.append(self._pass_on(batch, part, inflow))
            reached = part.targets[is_open[part.targets]]
            reached = np.unique(reached[inflow[reached] * self.bias.wait[reached] >= threshold])
            is_open[reached] = False
            pending = np.concatenate([pending, reached])
            parts.append(part)
            taken.append(batch)
            kept, changes, most = kept + len(batch), changes + len(part.sources), most - len(batch)
            self.is_full = len(batch) == room or changes > MAX_CHANGES or self._is_too_wide(batch)
        self.kept, self.changes = np.concatenate(taken), Changes.joined(parts)
        return np.concatenate(guesses)

    def waiting_weight(self, unstarted: Rows, started: Rows) -> Floats:
        """Return the most that these waiting breakdowns, if always there, add to any class's mean wait."""
        by_phase = self.wait_per_interrupted.max(axis=0)
        weight: Floats = (unstarted * self.wait_per_unstarted).max(axis=1) + by_phase[started].sum(axis=1)
        return weight

    def _is_too_wide(self, batch: Integers) -> bool:
        backlogs = self.backlogs
        each = _BYTES_PER_BACKLOG + backlogs.unstarted[0].nbytes + backlogs.started[0].nbytes
        return backlogs.count * each > MAX_BYTES or int(backlogs.unstarted[batch].max()) >= LONGEST_QUEUE

    def _pass_on(self, batch: Integers, part: Changes, inflow: Floats) -> Floats:
        """Add the flow out of some new backlogs to `inflow`, and return their probabilities.

        Both are guesses, which take each backlog to be entered just as an interval between arrivals begins.
        """
        rules, arrival, brings = self.backlogs.rules, self.arrival, breakdown_probability(self.request)
        repairing = rules.rates[self.backlogs.started[batch, : rules.crew]].sum(axis=1)
        arrives = sum(
            probability * np.exp(-phase.left * np.log1p(repairing * phase.mean))
            for phase, probability in zip(arrival.phases, arrival.initial, strict=True)
            if probability
        )
        breaks = brings * arrives / (brings * arrives + (1 - arrives))
        stay = np.where(
            breaks < 0.999, (1 - breaks) / np.maximum(repairing, 1e-300), 1 / self.request.breakdown_rate
        )
        source = np.cumsum(np.diff(part.sources, prepend=-1) != 0) - 1
        time: Floats = inflow[batch] * stay
        onward = inflow[batch] * breaks * (1 + (1 - breaks) ** 2)  # Some of what is repaired comes back.
        flows = np.where(part.by_breakdown, onward[source], time[source]) * part.amounts
        np.add.at(inflow, part.targets, flows)
        return time

    def _estimate_bias(self, first: int) -> None:
        """Estimate the bias of the backlogs from `first` on."""
        request, rules, count = self.request, self.backlogs.rules, self.backlogs.count
        if len(self.bias.wait) < count:
            self.bias = Bias(*(np.pad(old, (0, 3 * count // 2 - len(old))) for old in self.bias))
        unstarted, started = self.backlogs.unstarted[first:], self.backlogs.started[first:]
        remaining, variances = rules.left * rules.phase_means, rules.left * rules.phase_means**2
        means, squares = rules.initial @ remaining, rules.initial @ (remaining**2 + variances)
        work = unstarted @ means + remaining[started].sum(axis=1)
        variance = unstarted @ np.maximum(squares - means**2, 0) + variances[started].sum(axis=1)

        brings = breakdown_probability(request)
        burst = request.mean_repair_time * (1 + brings * request.interarrival_time.squared_cv / 2)
        going_first = request.breakdown_rate * float(rules.shares[:-1] @ means[:-1])
        spare = rules.crew - request.offered_load
        others = ((work**2 + variance) / 2 + work * burst) / spare
        own = self.waiting_weight(unstarted, started) * (work + burst)
        if rules.preemptive:
            own += going_first * (
                unstarted @ (self.wait_per_unstarted * self._longest_repairs)
                + (self.wait_per_interrupted.max(axis=0) * remaining)[started].sum(axis=1)
            )
        self.bias.wait[first:count] = _SAFETY * (others + own) / (rules.crew - going_first)
        self.bias.probability[first:count] = _SAFETY * (work + burst) / min(spare, 1)
