"""The balance equations of the kept backlogs, and a Gauss-Seidel sweep over them.

A state is a backlog and an arrival phase. Repairs leave the arrival phase alone, and a breakdown draws it
afresh. So changes are stored once for each backlog, and a sweep solves all the arrival phases of a backlog
together.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from roundsman.analytic.chains.sweeps import RELAXATION
from roundsman.analytic.queue.phase_type import Integers, breakdown_probability
from roundsman.analytic.queue.priority.states import Changes, Numbers
from roundsman.analytic.queue.priority.truncation import Truncation
from roundsman.kernels import kernel
from roundsman.models.base import Floats


class Balance:
    """The equations of one truncation. A law has a row for each kept backlog, in the order `backlogs`."""

    def __init__(self, truncation: Truncation) -> None:
        self._truncation, self._brings = truncation, breakdown_probability(truncation.request)
        table, changes, kept = truncation.backlogs, truncation.changes, truncation.kept
        down = table.unstarted[kept].sum(axis=1, dtype=np.int64) + (table.started[kept] > 0).sum(axis=1)
        self.order = np.argsort(down, kind="stable")
        """The place in `truncation.kept` of each row; rows ascend by machines down."""
        self.backlogs = kept[self.order]
        self.most_down = int(down.max())
        row = np.zeros(table.count, np.int32)  # A backlog that is not kept stands for the empty shop.
        row[self.backlogs] = np.arange(len(kept))
        sources, targets = row[changes.sources], row[changes.targets]
        self._breakdowns, self._repairs = (
            _by_target(changes.amounts[kind], sources[kind], targets[kind], len(kept))
            for kind in (changes.by_breakdown, ~changes.by_breakdown)
        )
        self._repairing = np.bincount(self._repairs[1], self._repairs[2], len(kept)).astype(np.float64)
        is_cut = (targets == 0) & (changes.targets > 0)
        self._cut_changes = Changes(*(column[is_cut] for column in changes._replace(sources=sources)))

    def sweep(self, law: Floats) -> None:
        """Improve a flattened law in place."""
        arrival = self._truncation.arrival
        rows = law.reshape(len(self.backlogs), -1)
        phases = (arrival.initial, arrival.rates, arrival.following < 0)
        _sweep(
            rows,
            rows @ arrival.exits,
            *self._breakdowns,
            *self._repairs,
            self._repairing,
            *phases,
            self._brings,
        )

    def breakdowns(self, law: Floats) -> Floats:
        """Return the rate at which breakdowns find each kept backlog."""
        return self._brings * law @ self._truncation.arrival.exits

    def outflow(self, law: Floats) -> Floats:
        """Return the rate of changes into each backlog that is not kept; 0 for those that are."""
        sources, targets, amounts, by_breakdown = self._cut_changes
        flows = amounts * np.where(by_breakdown, self.breakdowns(law)[sources], law.sum(axis=1)[sources])
        return np.bincount(targets, flows, self._truncation.backlogs.count).astype(np.float64)

    def weights(self) -> Floats:
        """Return, for each state, the most by which an error of 1 in its probability can move any figure.

        The figures are each class's mean wait and the truncation error, both in mean repair times, and the
        probability of waiting.
        """
        truncation, (sources, targets, amounts, by_breakdown) = self._truncation, self._cut_changes
        request, table, kept = truncation.request, truncation.backlogs, self.backlogs
        errors, breaking = amounts * truncation.bias.wait[targets], self._brings * truncation.arrival.exits
        at_breakdown = np.bincount(sources, errors * by_breakdown, len(kept))
        at_any_time = np.bincount(sources, errors * ~by_breakdown, len(kept)) + truncation.waiting_weight(
            table.unstarted[kept], table.started[kept, table.rules.crew :]
        )
        waits = (at_any_time[:, None] + np.outer(at_breakdown, breaking)) / request.mean_repair_time
        weights: Floats = np.maximum(waits, breaking / request.breakdown_rate)
        return weights


def _by_target(
    amounts: Floats, sources: Numbers, targets: Numbers, size: int
) -> tuple[Integers, Numbers, Floats]:
    """Sort changes by where they lead. Return where each target's begin, their sources and their amounts."""
    matrix = sparse.csr_array((amounts, (targets, sources)), shape=(size, size))
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False), matrix.data


def warm_up() -> None:
    """Compile the kernel."""
    changes, none = (np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0)), np.zeros(0)
    _sweep(np.zeros((0, 1)), none, *changes, *changes, none, none, none, np.zeros(0, bool), 1.0)


@partial(kernel, error_model="numpy")
def _sweep(
    law: Floats,
    arriving: Floats,
    breakdown_starts: Integers,
    breakdown_sources: Numbers,
    probabilities: Floats,
    repair_starts: Integers,
    repair_sources: Numbers,
    repair_rates: Floats,
    repairing: Floats,
    initial: Floats,
    rates: Floats,
    is_last: NDArray[np.bool_],
    brings: float,
) -> None:
    """Solve each backlog's row of `law` in turn, given the other rows. `arriving` is its rate of arrivals.

    Probability enters a row in two ways. Repairs bring it in any arrival phase, which gives `brought`.
    Arrivals start a new interval, and `fresh` is the row that one such start per time unit would give. The
    new row is `brought` plus `restarts` times `fresh`. The restarts are breakdowns from other rows, and this
    row's own arrivals that bring no breakdown.
    """
    brought, fresh = np.empty(len(rates)), np.empty(len(rates))
    for row in range(len(law) - 1, -1, -1):
        breakdowns = 0.0
        for entry in range(breakdown_starts[row], breakdown_starts[row + 1]):
            breakdowns += probabilities[entry] * arriving[breakdown_sources[entry]]
        brought_on = fresh_on = brought_ends = fresh_ends = fresh_time = 0.0
        for phase in range(len(rates)):
            inflow = brought_on
            for entry in range(repair_starts[row], repair_starts[row + 1]):
                inflow += repair_rates[entry] * law[repair_sources[entry], phase]
            stay = 1 / (rates[phase] + repairing[row])
            brought[phase], fresh[phase] = inflow * stay, (initial[phase] + fresh_on) * stay
            brought_on, fresh_on = brought[phase] * rates[phase], fresh[phase] * rates[phase]
            fresh_time += fresh[phase]
            if is_last[phase]:
                brought_ends, fresh_ends = brought_ends + brought_on, fresh_ends + fresh_on
                brought_on = fresh_on = 0.0
        restarts = brings * breakdowns + (1 - brings) * brought_ends
        restarts /= brings * fresh_ends + repairing[row] * fresh_time
        arriving[row] += RELAXATION * (brought_ends + restarts * fresh_ends - arriving[row])
        for phase in range(len(rates)):
            law[row, phase] += RELAXATION * (brought[phase] + restarts * fresh[phase] - law[row, phase])
