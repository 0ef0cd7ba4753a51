"""Turn a row per work order into breakdowns."""

from collections.abc import Hashable

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Log, numbered
from roundsman.logs.reading.cells.durations import read_durations
from roundsman.logs.reading.cells.labels import Kind
from roundsman.logs.reading.cells.moments import Moments
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.vocabulary import Role
from roundsman.logs.reading.counting.sorting import count_values
from roundsman.logs.rounding import rounding_step
from roundsman.models.base import Floats, TimeUnit
from roundsman.models.logs.fit import LogFitOptions


def read_orders(
    log: Log, moments: dict[Role, Moments], options: LogFitOptions, has_states: bool
) -> tuple[Breakdowns, TimeUnit | None]:
    """Return the breakdowns, and the unit that was given to durations without one.

    In a log that `has_states`, a row says how long a machine was in a state, so a length is a downtime.
    """
    _drop_needless_columns(log, moments, options)
    log.skip_untimed("failed", moments["failed"], "no_time")
    log.skip_without_machine()
    failed = moments["failed"].earlier
    started, finished = _start_and_finish(log, moments)
    stated, unit = _stated_lengths(log, options)
    has_only_dates = moments["failed"].has_only_dates
    if stated is not None:
        _skip_zero_lengths(log, stated)
    elif finished is not None and not has_only_dates:
        _skip_zero_downtimes(log, finished - failed)
    _skip_duplicates(log, [failed, started, finished, stated], has_only_dates)

    worked_out = None
    repair: Floats | None
    if stated is not None and (has_states or _is_downtime(log, stated, failed, finished)):
        finished = failed + stated if finished is None else finished
        repair = stated if started is None else finished - started
        log.skip_where(
            repair < 0, "finish_before_start", lambda _: "The downtime ends before the repair starts."
        )
        is_downtime = started is None
    elif stated is not None:
        repair, is_downtime = stated, False
        if started is None and finished is not None and not moments["finished"].has_only_dates:
            started, worked_out = _start_from_finish(log, stated, failed, finished), "started"
        elif finished is None and started is not None:
            finished, worked_out = started + stated, "finished"
    else:
        repair = None if finished is None else finished - (failed if started is None else started)
        is_downtime = finished is not None and started is None

    kept = log.kept()
    kept = kept[np.argsort(failed[kept], kind="stable")]
    started, finished, lengths = (
        None if times is None else times[kept] for times in (started, finished, repair)
    )
    breakdowns = log.breakdowns_at(
        kept,
        failed=failed[kept],
        started=started,
        finished=finished,
        repair=lengths,
        repair_is_downtime=is_downtime,
        repair_is_stated=stated is not None and repair is stated,
        worked_out=worked_out,
        failed_has_only_dates=has_only_dates,
        waits_are_hidden=has_only_dates
        and any(role in log.columns and not column.has_only_dates for role, column in moments.items()),
    )
    return breakdowns, unit


def _drop_needless_columns(log: Log, moments: dict[Role, Moments], options: LogFitOptions) -> None:
    """Give up columns that would spoil the others, and a duration that the timestamps make needless."""
    columns, kept = log.columns, log.kept()
    has_clock = any(not column.has_only_dates for column in moments.values())
    for role in ("started", "finished"):
        if role in columns and moments[role].has_only_dates and (has_clock or "duration" in columns):
            log.drop(role, "it has no times of day.")
    if "started" in columns and not options.started_column:
        expected = np.sum(~moments["finished"].blank[kept]) if "finished" in columns else len(kept)
        if np.sum(~moments["started"].blank[kept]) < expected / 2:
            log.drop("started", "it is blank in most rows.")
    if "duration" in columns and "finished" in columns and not options.duration_column:
        name = columns["duration"].name
        if "started" in columns or vocabulary.is_downtime(name) or vocabulary.is_labor(name):
            log.drop("duration", "the timestamps give the length. To use it instead, set `duration_column`.")
    if "duration" not in columns:
        columns.pop("unit", None)


def _start_and_finish(log: Log, moments: dict[Role, Moments]) -> tuple[Floats | None, Floats | None]:
    """Read the two ends of each repair, and skip the rows in which one is missing or out of order."""
    failed = moments["failed"].earlier
    started = moments["started"].not_before(failed) if "started" in log.columns else None
    finished = None
    if "finished" in log.columns:
        before: Role = "failed" if started is None else "started"
        previous = failed if started is None else started
        finished = moments["finished"].not_before(previous)
        log.skip_untimed("finished", moments["finished"], "open_order")
        log.skip_where(
            finished < previous,
            "finish_before_start",
            lambda index: f"The finish {log.text('finished', index)} is before {log.text(before, index)}.",
        )
    if started is not None:
        log.skip_untimed("started", moments["started"], "open_order" if finished is None else "no_start")
        log.skip_where(
            started < failed,
            "start_before_breakdown",
            lambda index: f"The start {log.text('started', index)} is before {log.text('failed', index)}.",
        )
    return started, finished


def _stated_lengths(log: Log, options: LogFitOptions) -> tuple[Floats | None, TimeUnit | None]:
    cells = log.cells("duration")
    if cells is None:
        return None, None
    name = log.columns["duration"].name
    wanted = ["" if is_out else cell for is_out, cell in zip(log.left_out.tolist(), cells, strict=True)]
    seconds, unit = read_durations(name, wanted, log.cells("unit"), log.table.separator, options, log.report)
    log.skip_where([not cell for cell in cells], "open_order", lambda _: f"{log.name('duration')} is blank.")
    log.skip_where(
        ~(seconds >= 0),
        "unreadable_duration",
        lambda index: f"{log.text('duration', index)} in {log.name('duration')} is not a length of time.",
    )
    if vocabulary.is_labor(name):
        detail = (
            f"{log.name('duration')} was taken for the repair time. Where several people worked at once, it "
            "is longer than the repair."
        )
        log.report.warn("labor_hours", detail, "duration_column")
    return seconds, unit


def _skip_zero_lengths(log: Log, stated: Floats) -> None:
    """Take a length of 0 for no stop, unless it is a repair time that rounding explains."""
    lengths, column = stated[log.kept()], log.columns["duration"]
    shortest = np.sum((lengths > 0) & (lengths < 1.5 * rounding_step(lengths)))
    zeros = np.sum(lengths == 0)
    if zeros < len(lengths) and zeros > (0 if vocabulary.is_downtime(column.name) else shortest):
        cells = log.table.cells[column.position]
        count_values(
            log, column.position, {cells[index]: Kind.RUNNING for index in np.flatnonzero(stated == 0)}
        )
        log.skip_where(stated == 0, "no_stop", lambda _: f"{log.name('duration')} is 0.")


def _skip_zero_downtimes(log: Log, downtimes: Floats) -> None:
    """Take rows that end as they begin for no stop, if there are more than a rounded clock explains."""
    lengths = downtimes[log.kept()]
    short = np.sum((lengths > 0) & (lengths < 2.5 * rounding_step(lengths)))
    if len(lengths) > np.sum(lengths == 0) > 2 * short + 3:
        log.skip_where(downtimes == 0, "no_stop", lambda _: "The machine was down for no time.")


def _is_downtime(log: Log, stated: Floats, failed: Floats, finished: Floats | None) -> bool:
    """Tell downtime by its name, or by its running from breakdown to finish in nearly every row."""
    if vocabulary.is_downtime(log.columns["duration"].name):
        return True
    kept = log.kept()
    if finished is None or "started" in log.columns or not len(kept):
        return False
    rest = (finished - failed - stated)[kept]
    return bool(np.mean(np.abs(rest) <= max(rounding_step(stated[kept]), 60)) > 0.98)


def _start_from_finish(log: Log, stated: Floats, failed: Floats, finished: Floats) -> Floats:
    """Count each repair back from its end, and skip the rows in which it would begin before the breakdown."""
    rounding = max(rounding_step(stated[log.kept()]), 60)
    log.skip_where(
        finished - stated < failed - rounding,
        "start_before_breakdown",
        lambda index: f"The repair of {log.text('duration', index)} is longer than the machine was down.",
    )
    return np.maximum(finished - stated, failed)


def _skip_duplicates(log: Log, times: list[Floats | None], has_only_dates: bool) -> None:
    """Skip a row that repeats another's work order, breakdown and start, or its machine and all its times.

    Where two real breakdowns could share those, in a log of bare dates or without machines, only a row that
    is equal in every column is a repeat, and not even that if it has nothing but its one time.
    """
    kept = log.kept()
    _, at_time, count = np.unique(np.asarray(times[0])[kept], return_inverse=True, return_counts=True)
    if not len(kept := kept[count[at_time] > 1]):  # Only rows that share the time of breakdown can repeat.
        return
    machines, orders = log.picked("machine", kept), log.picked("order", kept)
    known = [column[kept].tolist() for column in times if column is not None]
    is_telling = machines is not None and not has_only_dates
    if not is_telling and orders is None and len(known) == 1:
        if repeats := len(kept) - len({log.table.fingerprints[index] for index in kept.tolist()}):
            detail = f"{repeats:,} rows equal an earlier one. Two breakdowns could, so they were kept."
            log.report.warn("possible_duplicates", detail, "file")
        return
    numbers = numbered(machines or [""] * len(kept)).tolist()
    task = 1 if times[1] is None else 2
    first_rows: dict[Hashable, int] = {}
    for index, machine, order, moments in zip(
        kept.tolist(), numbers, orders or [""] * len(kept), zip(*known, strict=True), strict=True
    ):
        keys: list[Hashable] = [(machine, *moments) if is_telling else log.table.fingerprints[index]]
        if order:
            keys.append((order, machine, *moments[:task]))
        row = log.table.rows[index]
        if (first := min([first_rows.setdefault(key, row) for key in keys])) < row:
            log.skip(index, "duplicate", f"The same breakdown is in row {first:,}.")
