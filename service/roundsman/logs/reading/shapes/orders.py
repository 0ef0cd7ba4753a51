"""Turn a row per work order into breakdowns."""

from collections.abc import Hashable

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Log, Mask, numbered
from roundsman.logs.reading.cells.durations import read_durations
from roundsman.logs.reading.cells.moments import Moments, slips
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.choices import column_doubt
from roundsman.logs.reading.columns.vocabulary import Role
from roundsman.logs.reading.shapes.late_closing import on_time_finishes
from roundsman.logs.rounding import rounding_step
from roundsman.models.base import Floats, TimeUnit
from roundsman.models.logs.form import LogFitOptions
from roundsman.models.logs.reading import CountedValue

_USUAL = 0.1
"""An oddity in more than this share of the rows is how the plant keeps its log, and not a typing error."""


def read_orders(
    log: Log, moments: dict[Role, Moments], options: LogFitOptions, has_states: bool
) -> tuple[Breakdowns, TimeUnit | None]:
    """Return the complete breakdowns, and the unit that was given to durations without one.

    In a log that `has_states`, a row says how long a machine was in a state, so a length is a downtime.
    """
    log.skip_untimed("failed", moments["failed"], "no_time")
    log.skip_without_machine()
    failed, started, finished = _steps(log, moments)
    stated, unit = _stated_lengths(log, options)
    has_only_dates = moments["failed"].has_only_dates
    if stated is not None:
        _skip_zero_lengths(log, stated, options)
    elif finished is not None and not has_only_dates:
        _skip_zero_downtimes(log, finished - failed)
    _skip_duplicates(log, [failed, started, finished, stated], has_only_dates)

    happened = ~log.left_out
    if stated is not None:
        _skip_faulty_lengths(log, stated)
    if finished is not None and stated is not None:  # An order without a close date may still have a length.
        is_blank = moments["finished"].blank
        finished = np.where(is_blank, (failed if started is None else started) + stated, finished)
    _skip_faulty_steps(log, moments, failed, started, finished)
    if finished is not None and not has_states:
        finished = on_time_finishes(
            log, moments, failed if started is None else started, finished, stated, options
        )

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

    log.incomplete.extend(np.flatnonzero(happened & log.left_out).tolist())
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


def _steps(log: Log, moments: dict[Role, Moments]) -> tuple[Floats, Floats | None, Floats | None]:
    """Return the times of the breakdown, and of the start and the end of its repair."""
    failed = moments["failed"].earlier
    started = moments["started"].not_before(failed) if "started" in log.columns else None
    if started is not None and (early := int(np.sum((started < failed)[log.kept()]))) > max(
        _USUAL * len(log.kept()), 2
    ):
        detail = (
            f"In {early:,} rows the repair starts before {log.name('failed')}, as if the order was written "
            "afterwards. Those breakdowns were put at the start of their repair."
        )
        log.report.warn("reported_late", detail, "failed_column")
        failed = np.where(started < failed, started, failed)
    if "finished" not in log.columns:
        return failed, started, None
    return failed, started, moments["finished"].not_before(failed if started is None else started)


def _skip_faulty_steps(
    log: Log, moments: dict[Role, Moments], failed: Floats, started: Floats | None, finished: Floats | None
) -> None:
    """Skip the rows in which the start or the end of the repair is missing or out of order."""
    if finished is not None:
        before: Role = "failed" if started is None else "started"
        log.skip_untimed("finished", moments["finished"], "open_order", np.isnan(finished))
        log.skip_where(
            finished < (failed if started is None else started),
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


def _stated_lengths(log: Log, options: LogFitOptions) -> tuple[Floats | None, TimeUnit | None]:
    cells = log.cells("duration")
    if cells is None:
        return None, None
    name = log.columns["duration"].name
    wanted = ["" if is_out else cell for is_out, cell in zip(log.left_out.tolist(), cells, strict=True)]
    seconds, unit = read_durations(name, wanted, log.cells("unit"), log.table.separator, options, log.report)
    if vocabulary.is_labor(name):
        detail = (
            f"{log.name('duration')} was taken for the repair time. Where several people worked at once, it "
            "is longer than the repair."
        )
        log.report.warn("labor_hours", detail, "duration_column")
    return seconds, unit


def _skip_faulty_lengths(log: Log, stated: Floats) -> None:
    cells = log.cells("duration") or []
    log.skip_where([not cell for cell in cells], "open_order", lambda _: f"{log.name('duration')} is blank.")
    log.skip_where(
        ~(stated >= 0),
        "unreadable_duration",
        lambda index: f"{log.text('duration', index)} in {log.name('duration')} is not a length of time.",
    )
    log.skip_where(
        slips(stated) & np.array([":" in cell for cell in cells]),
        "finish_before_start",
        lambda index: f"{log.text('duration', index)} is most likely a finish a little before its start.",
    )


def _skip_zero_lengths(log: Log, stated: Floats, options: LogFitOptions) -> None:
    """Take a length of 0 for no stop, unless it is a repair time that rounding explains.

    A blank downtime is no stop either, if that is common and no column calls the row a breakdown.
    """
    column, usable = log.columns["duration"], ~log.left_out
    cells, is_downtime = log.table.cells[column.position], vocabulary.is_downtime(column.name)
    no_stop: Mask = usable & (stated == 0)
    if is_downtime and "type" not in log.columns:
        blank = usable & np.array([not cell for cell in cells])
        no_stop |= blank & (blank.sum() > usable.sum() / 2)
    lengths, zeros = stated[usable], int(no_stop.sum())
    shortest = np.sum((lengths > 0) & (lengths < 1.5 * rounding_step(lengths)))
    if not (0 if is_downtime else shortest) < zeros < len(lengths):
        return
    counts = log.table.counts(column.position)
    for value in dict.fromkeys(cells[index] for index in np.flatnonzero(no_stop).tolist()):
        log.counted.append(
            CountedValue(column=column.name, value=value, rows=counts[value], taken_as="other")
        )
    log.skip_where(no_stop, "no_stop", lambda _: f"{log.name('duration')} is 0 or blank.")
    if "type" in log.columns and not options.duration_column:
        why = (
            f", so {zeros:,} rows in which it is 0 were not counted, although {log.name('type')} counts them"
        )
        stake = zeros / (len(lengths) - zeros)
        log.report.doubt(column_doubt("zero_lengths", log.table, "duration", [column, None], why, stake))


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
    known = [np.nan_to_num(column[kept], nan=-1).tolist() for column in times if column is not None]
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
        if order and moments[-1] != -1:  # A row without its end must not displace one that has it.
            keys.append((order, machine, *moments[:task]))
        row = log.table.rows[index]
        if (first := min([first_rows.setdefault(key, row) for key in keys])) < row:
            log.skip(index, "duplicate", f"The same breakdown is in row {first:,}.")
