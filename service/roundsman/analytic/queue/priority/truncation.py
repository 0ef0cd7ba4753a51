"""The part of the chain of line-ups that is kept, how it grows, and the harm of leaving out the rest.

A change that leads out of the kept part empties the shop instead. That errs, in any mean, by exactly the
rate of such changes times the extra waiting that follows a start in the line-up x that was left out, compared
with an empty shop. This extra is estimated from above. With c repairmen and a load of r, the work W of x
drains at the rate c - r. While it lasts, each breakdown waits longer by what is left of it over c - a, where
a is the load that may cut in. With B for the work of a burst of arrivals,

    harm(x) = (E[W^2] / 2 + W B) / ((c - r)(c - a)) + (the waits of x's own breakdowns) / (their rates).

The line-ups whose inflow times harm is largest are taken in next.
"""

from typing import NamedTuple

import numpy as np

from roundsman.analytic.queue.phase_type import Integers, PhaseType, branches_of, breakdown_probability
from roundsman.analytic.queue.priority.size_forecast import MAX_STATES
from roundsman.analytic.queue.priority.states import LONGEST_QUEUE, Changes, LineUps, Rows, rules_of
from roundsman.analytic.queue.results import priority_levels
from roundsman.models.base import Floats
from roundsman.models.crew.queue import QueueRequest

MAX_CHANGES = 15_000_000
MAX_BYTES = 400_000_000
"""For the line-ups that have been met."""

_SAFETY = 2
_BYTES_PER_LINE_UP = 70
"""Apart from its row."""


class Harm(NamedTuple):
    """What a start in some line-ups adds, over all time, to each class's figures at most."""

    wait: Floats
    probability: Floats


class Truncation:
    """The kept line-ups, and all changes from them."""

    def __init__(self, request: QueueRequest) -> None:
        rules, entries = rules_of(request)
        self.request, self.line_ups = request, LineUps(rules)
        self.arrival = PhaseType.of(branches_of(request.interarrival_time))
        self.kept: Integers = np.zeros(0, np.int64)
        """The numbers of the kept line-ups, in the order in which they were taken in."""
        self.changes = Changes(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0), np.zeros(0, bool))
        self.harm = Harm(np.zeros(0), np.zeros(0))
        """Of every line-up that has been met, with room for more."""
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
        """Take in up to `most` line-ups whose inflow times harm reaches the threshold.

        Each one passes its inflow on, so the growth may go many changes deep. Return a guess of the
        probability of each line-up that was taken in.
        """
        inflow, parts, taken, guesses = inflow.copy(), [self.changes], [self.kept], [np.zeros(0)]
        is_open = np.ones(len(inflow), bool)
        is_open[self.kept] = False
        self._assess(0 if len(self.kept) == 0 else self.line_ups.count)
        line = np.flatnonzero(is_open & (inflow * self.harm.wait[: len(inflow)] >= threshold))
        line = line[np.argsort(-inflow[line] * self.harm.wait[line], kind="stable")]
        is_open[line] = False
        kept, changes = len(self.kept), len(self.changes.sources)
        while len(line) and most > 0 and not self.is_full:
            room = MAX_STATES // len(self.arrival.rates) - kept
            batch, line = np.split(line, [min(self.line_ups.batch, most, room)])
            known = self.line_ups.count
            part = self.line_ups.changes(batch)
            self._assess(known)
            if len(inflow) < self.line_ups.count:
                more = len(self.harm.wait) - len(inflow)
                inflow, is_open = np.pad(inflow, (0, more)), np.pad(is_open, (0, more), constant_values=True)
            guesses.append(self._pass_on(batch, part, inflow))
            reached = part.targets[is_open[part.targets]]
            reached = np.unique(reached[inflow[reached] * self.harm.wait[reached] >= threshold])
            is_open[reached] = False
            line = np.concatenate([line, reached])
            parts.append(part)
            taken.append(batch)
            kept, changes, most = kept + len(batch), changes + len(part.sources), most - len(batch)
            self.is_full = len(batch) == room or changes > MAX_CHANGES or self._is_too_wide(batch)
        self.kept, self.changes = np.concatenate(taken), Changes.joined(parts)
        return np.concatenate(guesses)

    def burden(self, unstarted: Rows, started: Rows) -> Floats:
        """Return the most that one time unit with these breakdowns waiting adds to any class's total."""
        by_phase = self.wait_per_interrupted.max(axis=0)
        burden: Floats = (unstarted * self.wait_per_unstarted).max(axis=1) + by_phase[started].sum(axis=1)
        return burden

    def _is_too_wide(self, batch: Integers) -> bool:
        line_ups = self.line_ups
        each = _BYTES_PER_LINE_UP + line_ups.unstarted[0].nbytes + line_ups.started[0].nbytes
        return line_ups.count * each > MAX_BYTES or int(line_ups.unstarted[batch].max()) >= LONGEST_QUEUE

    def _pass_on(self, batch: Integers, part: Changes, inflow: Floats) -> Floats:
        """Add to the inflow of the targets, as if each source were entered at the instant of a breakdown."""
        rules, arrival, brings = self.line_ups.rules, self.arrival, breakdown_probability(self.request)
        repairing = rules.rates[self.line_ups.started[batch, : rules.crew]].sum(axis=1)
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

    def _assess(self, first: int) -> None:
        """Estimate the harm of the line-ups from `first` on."""
        request, rules, count = self.request, self.line_ups.rules, self.line_ups.count
        if len(self.harm.wait) < count:
            self.harm = Harm(*(np.pad(old, (0, 3 * count // 2 - len(old))) for old in self.harm))
        unstarted, started = self.line_ups.unstarted[first:], self.line_ups.started[first:]
        remaining, variances = rules.left * rules.phase_means, rules.left * rules.phase_means**2
        means, squares = rules.initial @ remaining, rules.initial @ (remaining**2 + variances)
        work = unstarted @ means + remaining[started].sum(axis=1)
        variance = unstarted @ np.maximum(squares - means**2, 0) + variances[started].sum(axis=1)

        brings = breakdown_probability(request)
        burst = request.mean_repair_time * (1 + brings * request.interarrival_time.squared_cv / 2)
        cutting_in = request.breakdown_rate * float(rules.shares[:-1] @ means[:-1])
        spare = rules.crew - request.offered_load
        others = ((work**2 + variance) / 2 + work * burst) / spare
        own = self.burden(unstarted, started) * (work + burst)
        if rules.preemptive:
            own += cutting_in * (
                unstarted @ (self.wait_per_unstarted * self._longest_repairs)
                + (self.wait_per_interrupted.max(axis=0) * remaining)[started].sum(axis=1)
            )
        self.harm.wait[first:count] = _SAFETY * (others + own) / (rules.crew - cutting_in)
        self.harm.probability[first:count] = _SAFETY * (work + burst) / min(spare, 1)
