"""Turn a machine's states into breakdowns, whether they were polled at intervals or logged as they changed.

A run of rows in which a machine is down is one breakdown. It lasts from the first of them to the next row
that says otherwise. A sample stands for the interval after it, so a run also ends one interval after its last
sample if the polling stops there.
"""

import numpy as np

from roundsman.logs.doubts import Doubt, answer
from roundsman.logs.reading.breakdowns import Breakdowns, Indices, Log, Mask, numbered
from roundsman.logs.reading.columns.naming import reference
from roundsman.logs.reading.columns.vocabulary import NO_COLUMN
from roundsman.models.base import Floats

_FEWEST_SAMPLES = 10
_MISSED_POLLS = 3


def _by_machine(log: Log, times: Floats) -> tuple[Indices, Mask]:
    """Sort the timed rows by machine and time, and mark those that the same machine's next row follows."""
    kept = np.flatnonzero(~log.left_out & ~np.isnan(times))
    machines = numbered(log.picked("machine", kept) or [""] * len(kept))
    order = np.lexsort((times[kept], machines))
    return kept[order], np.diff(machines[order], append=-1) == 0


def polling_interval(log: Log, times: Floats) -> float | None:
    """Return the interval at which each machine's rows come, if most keep to one."""
    rows, continues = _by_machine(log, times)
    gaps = np.diff(times[rows], append=0)[continues]
    gaps = gaps[gaps > 0] if _has_even_ties(gaps) else gaps
    if len(gaps) < _FEWEST_SAMPLES or (usual := float(np.median(gaps))) == 0:
        return None
    return usual if np.mean(np.abs(gaps - usual) <= usual / 10) >= 0.75 else None


def _has_even_ties(gaps: Floats) -> bool:
    """Tell whether nearly every time has equally many rows, as a date has one for each shift."""
    rows_each = np.diff(np.flatnonzero(gaps))
    return bool(len(rows_each)) and bool(np.mean(rows_each == np.median(rows_each)) > 0.8)


def repeated_share(log: Log, times: Floats, states: Indices | Mask) -> float:
    """Return the share of rows that say the same as their machine's row before, at a later time."""
    rows, continues = _by_machine(log, times)
    repeats = (states[rows][1:] == states[rows][:-1]) & (np.diff(times[rows]) > 0) & continues[:-1]
    return float(repeats.sum() / max(continues.sum(), 1))


def with_alarms_open(log: Log, times: Floats, raised: Mask, cleared: Mask) -> Mask:
    """Mark the rows after which a machine is down. If every alarm is cleared, that lasts until all are."""
    rows, continues = _by_machine(log, times)
    still_open = np.cumsum(raised[rows].astype(np.intp) - cleared[rows])
    if still_open.min(initial=0) < 0 or still_open[~continues].any():
        return raised
    down = raised.copy()
    down[rows] = still_open > 0
    return down


def doubt_runs(log: Log, times: Floats, down: Mask) -> None:
    """Ask whether a run of stopped rows is one breakdown, if such rows follow each other only by chance."""
    rows, continues = _by_machine(log, times)
    is_down = down[rows]
    stopped, repeats = int(is_down.sum()), int(np.sum(continues & is_down & np.roll(is_down, -1)))
    if not 0 < repeats < stopped * min(2 * is_down.mean() + 0.1, (1 + is_down.mean()) / 2):
        return
    answers = [answer("Yes, such a run is one breakdown", count_column=NO_COLUMN)]
    flag = log.columns.get("type")
    if (
        flag
        and log.table.counts(flag.position).keys() == {"0", "1"}
        and log.table.cells[flag.position][down.argmax()] == "1"
    ):
        answers.append(answer("No, each row is one", count_column=reference(log.table, flag)))
    log.report.doubt(
        Doubt(
            "runs_joined",
            f"{repeats:,} rows in which a machine is down follow another such row, hardly more than chance "
            "gives. Each run of them was taken for one breakdown.",
            "Is that right?",
            "count_column",
            answers,
            repeats / (stopped - repeats),
            repeats,
        )
    )


def read_states(log: Log, times: Floats, down: Mask, in_repair: Mask, interval: float | None) -> Breakdowns:
    """Make a breakdown of each run of rows that are `down`. `interval` is that of polling, if any."""
    rows, continues = _by_machine(log, times)
    at, is_down = times[rows], down[rows]
    goes_on = continues & is_down & np.roll(is_down, -1)
    first, last = np.flatnonzero(is_down & ~np.roll(goes_on, 1)), np.flatnonzero(is_down & ~goes_on)
    finished = np.where(continues, np.roll(at, -1), np.inf)[last]
    if interval is not None:
        finished = np.where(finished > at[last] + _MISSED_POLLS * interval, at[last] + interval, finished)
    is_open = np.isinf(finished)
    log.incomplete.extend(rows[first[is_open]].tolist())
    for begin, end in zip(first[is_open].tolist(), last[is_open].tolist(), strict=True):
        for index in rows[begin : end + 1].tolist():
            log.skip(index, "open_order", "The machine is still down at the log's end.")
    first, last, finished = first[~is_open], last[~is_open], finished[~is_open]

    repairs = np.append(np.flatnonzero(in_repair[rows]), len(rows))
    first_repair = repairs[np.searchsorted(repairs, first)]
    is_seen = first_repair <= last
    started = at[np.where(is_seen, first_repair, first)] if is_seen.sum() > len(first) / 2 else None
    return log.breakdowns_at(
        rows[first],
        failed=at[first],
        started=started,
        finished=finished,
        repair=finished - (at[first] if started is None else started),
        repair_is_downtime=started is None,
    ).in_order()
