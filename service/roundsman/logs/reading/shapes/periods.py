"""Read rows that sum up a shift or a day, and may each stand for several breakdowns."""

from dataclasses import replace

import numpy as np

from roundsman.logs import limits
from roundsman.logs.doubts import Doubt, answer
from roundsman.logs.reading.breakdowns import Breakdowns, Indices, Log
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.report import too_large


def skip_without_count(log: Log) -> Indices | None:
    """Return the number of breakdowns in each row, if a column tells, and skip the rows that have none."""
    cells = log.cells("count")
    if cells is None:
        return None
    counts = log.numbers(cells)
    log.skip_where(
        (counts == 0) | np.array([not cell for cell in cells]),
        "no_stop",
        lambda _: f"{log.name('count')} is 0 or blank.",
    )
    log.skip_where(
        counts % 1 != 0,
        "unreadable_count",
        lambda index: f"{log.text('count', index)} in {log.name('count')} is not a whole number.",
    )
    counts[log.left_out] = 0
    if counts.sum() > limits.ROWS:
        detail = f"{log.name('count')} adds up to more than {limits.ROWS:,} breakdowns, the limit."
        raise too_large(f"{detail} Send a shorter period, or set `count_column` to `none`.")
    return counts.astype(np.intp)


def one_by_one(rows: Breakdowns, counts: Indices, period: float | None) -> Breakdowns:
    """Make several breakdowns of each row. They share its length and cost, evenly over its period."""
    places = np.repeat(np.arange(len(counts)), counts)
    found, among = rows.take(places), counts[places]
    number = np.arange(len(places)) - (np.cumsum(counts) - counts)[places]
    repair = None if found.repair is None else found.repair / among
    if found.failed_has_only_dates:
        failed = found.failed
    else:
        failed = found.failed + number * np.maximum((period or 0) / among, 0 if repair is None else repair)
    started = None if found.started is None else found.started + (failed - found.failed)
    began = failed if started is None else started
    return replace(
        found,
        failed=failed,
        started=started,
        finished=None if found.finished is None or repair is None else began + repair,
        repair=repair,
        cost=None if found.cost is None else found.cost / among,
    ).in_order()


def doubt_single_rows(log: Log, is_regular: bool, rows_without_stop: int) -> None:
    """Ask whether a row is one breakdown, if the rows look like the sums of periods."""
    outputs = [name for name in log.table.header if vocabulary.is_output(name)]
    signs = {
        "they come at fixed intervals": is_regular and "type" not in log.columns,
        "they tell what was made or how long the machine ran": bool(outputs),
        "many have no stop": rows_without_stop > len(log.table.rows) / 5 and "type" not in log.columns,
    }
    if seen := ", and ".join(sign for sign, is_so in signs.items() if is_so):
        log.report.doubt(
            Doubt(
                "rows_are_periods",
                f"The rows may each sum up a shift or a day: {seen}. "
                "Each row with a stop was taken for one breakdown.",
                "Is that right? If not, name the column that counts breakdowns, or export single stops.",
                "count_column",
                [answer("Yes, a row is one breakdown", count_column=vocabulary.NO_COLUMN)],
                1,
                len(log.kept()),
            )
        )
