"""The balance equations of the kept line-ups, and a sweep over them.

A state is a line-up and an arrival phase. Repairs leave the arrival phase alone and a breakdown draws it
afresh, so changes are stored once for each line-up, and a sweep solves all its arrival phases together.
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
    """The equations of one truncation. A law has a row for each kept line-up, in the order `line_ups`."""

    def __init__(self, truncation: Truncation) -> None:
        self._truncation, self._brings = truncation, breakdown_probability(truncation.request)
        table, changes, kept = truncation.line_ups, truncation.changes, truncation.kept
        down = table.unstarted[kept].sum(axis=1, dtype=np.int64) + (table.started[kept] > 0).sum(axis=1)
        self.order = np.argsort(down, kind="stable")
        """The place in `truncation.kept` of each row; rows ascend by machines down."""
        self.line_ups = kept[self.order]
        self.most_down = int(down.max())
        row = np.zeros(table.count, np.int32)  # A line-up that is not kept stands for the empty shop.
        row[self.line_ups] = np.arange(len(kept))
        sources, targets = row[changes.sources], row[changes.targets]
        self._breakdowns, self._repairs = (
            _by_target(changes.amounts[kind], sources[kind], targets[kind], len(kept))
            for kind in (changes.by_breakdown, ~changes.by_breakdown)
        )
        self._repairing = np.bincount(self._repairs[1], self._repairs[2], len(kept)).astype(np.float64)
        leaks = (targets == 0) & (changes.targets > 0)
        self._leaks = Changes(*(column[leaks] for column in changes._replace(sources=sources)))

    def sweep(self, law: Floats) -> None:
        """Improve a flattened law in place."""
        arrival = self._truncation.arrival
        rows = law.reshape(len(self.line_ups), -1)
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
        """Return the rate at which breakdowns find each kept line-up."""
        return self._brings * law @ self._truncation.arrival.exits

    def outflow(self, law: Floats) -> Floats:
        """Return the rate of changes into each line-up that is not kept; 0 for those that are."""
        sources, targets, amounts, by_breakdown = self._leaks
        flows = amounts * np.where(by_breakdown, self.breakdowns(law)[sources], law.sum(axis=1)[sources])
        return np.bincount(targets, flows, self._truncation.line_ups.count).astype(np.float64)

    def weights(self) -> Floats:
        """Return the most that each state counts in a wait, in the harm of the cut, or in a probability.

        Waits count in mean repair times.
        """
        truncation, (sources, targets, amounts, by_breakdown) = self._truncation, self._leaks
        request, table, kept = truncation.request, truncation.line_ups, self.line_ups
        harms, breaking = amounts * truncation.harm.wait[targets], self._brings * truncation.arrival.exits
        at_breakdown = np.bincount(sources, harms * by_breakdown, len(kept))
        at_any_time = np.bincount(sources, harms * ~by_breakdown, len(kept)) + truncation.burden(
            table.unstarted[kept], table.started[kept, table.rules.crew :]
        )
        waits = (at_any_time[:, None] + np.outer(at_breakdown, breaking)) / request.mean_repair_time
        weights: Floats = np.maximum(waits, breaking / request.breakdown_rate)
        return weights


def _by_target(
    amounts: Floats, sources: Numbers, targets: Numbers, size: int
) -> tuple[Integers, Numbers, Floats]:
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
    """Each row is what repairs bring to it, plus a multiple of what one fresh arrival phase would."""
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
