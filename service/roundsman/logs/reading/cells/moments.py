"""Read the columns that say when something happened, as seconds from 1970."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from roundsman.logs.reading.cells.durations import SECONDS, read_numbers
from roundsman.logs.reading.cells.stamp_columns import StampReader, Stamps, read_clocks
from roundsman.logs.reading.cells.timestamps import DAY, is_blank
from roundsman.logs.reading.columns.contents import MOMENTS, Column, Columns
from roundsman.logs.reading.columns.vocabulary import Role
from roundsman.logs.reading.files.table import Table
from roundsman.logs.report import Report, quoted, refusal
from roundsman.models.base import Floats, Progress, TimeUnit
from roundsman.models.logs.form import LogFitOptions

_LONGEST_ELAPSED = 200 * 365 * DAY


@dataclass(frozen=True)
class Moments:
    """One column of times; NaN where a cell is blank or cannot be read."""

    earlier: Floats
    later: Floats
    """Differs from `earlier` in the hour that comes twice when the clock goes back."""
    blank: NDArray[np.bool_]
    has_only_dates: bool
    on_the_wall: Floats
    """What the file says, without its offset from UTC."""

    def not_before(self, previous: Floats) -> Floats:
        """In the hour that comes twice, take the reading of each time that is not before the previous
        step."""
        return np.where(self.earlier < previous, self.later, self.earlier)


def read_moments(
    table: Table, columns: Columns, options: LogFitOptions, report: Report, progress: Progress
) -> tuple[dict[Role, Moments], bool | None]:
    """Read every such column, and tell whether the day came first in dates that leave room for doubt."""
    roles = [role for role in MOMENTS if role in columns]
    dated: dict[Role, Stamps] = {}
    for done, role in enumerate(roles, 1):
        if columns[role].clock != columns[role].position:
            dated[role] = _stamps(table, columns[role])
        progress(done / len(roles))
    if roles[0] not in dated:
        detail = (
            f"{quoted(columns[roles[0]].name)} holds times without dates. Name both, as in `Date + Time`."
        )
        raise refusal(f"{roles[0]}_column", detail)
    reader = StampReader(dated.values(), options, report)

    moments: dict[Role, Moments] = {}
    wall = offsets = np.empty(0)
    for role in roles:
        cells = table.cells[columns[role].position]
        if role in dated:
            wall, offsets = reader.wall_clock(dated[role]), dated[role].offsets
        else:
            seconds, own = read_clocks(cells)
            later = (seconds - wall) % DAY
            is_slip = (wall % DAY > seconds) & slips(later)
            wall, offsets = wall + later - DAY * is_slip, np.where(np.isnan(own), offsets, own)
            detail = (
                f"{quoted(columns[role].name)} has no dates, so each time was put within a day of the step "
                "before."
            )
            report.warn("dates_assumed", detail, f"{role}_column")
        blank = np.isnan(wall)
        blank[blank] = [is_blank(cells[index]) for index in np.flatnonzero(blank).tolist()]
        known = wall[~np.isnan(wall)]
        only_dates = len(known) > 2 and np.mean(known % DAY == 0) > 0.9
        moments[role] = Moments(*reader.instants(wall, offsets), blank, bool(only_dates), wall)
    if twice := sum(int(np.sum(column.later > column.earlier)) for column in moments.values()):
        detail = (
            f"{twice:,} times fall in an hour that came twice when the clock went back. Each was read as the "
            "first, unless that put the steps of a work order out of order."
        )
        report.warn("clock_change", detail, "timezone")
    return moments, reader.day_first


def slips(lengths: Floats) -> NDArray[np.bool_]:
    """Mark the lengths just under a day that are more likely short negative ones, wrapped round the clock.

    Real stops get rarer as they get longer. So those of 20 to 24 hours, and likewise those of 16 to 20, are
    slips if they outnumber the stops of 12 to 16 hours by more than chance.
    """
    bands = np.where((lengths > DAY / 2) & (lengths < DAY), lengths // (DAY / 6), 0).astype(np.intp)
    counts = np.bincount(bands, minlength=6)
    is_implausible = counts > counts[3] + 2 * np.sqrt(counts[3])
    is_implausible[0] = False
    is_implausible[4] &= counts[5] >= counts[4]
    marked: NDArray[np.bool_] = is_implausible[bands]
    return marked


def read_elapsed(table: Table, columns: Columns, unit: TimeUnit) -> dict[Role, Moments]:
    """Read times that are numbers of a unit, as if they counted from 1970."""

    def moments(cells: list[str]) -> Moments:
        seconds = np.round(read_numbers(cells, table.separator) * SECONDS[unit], 3)
        seconds[seconds > _LONGEST_ELAPSED] = np.nan
        return Moments(seconds, seconds, np.array([not cell for cell in cells]), False, seconds)

    return {role: moments(table.cells[columns[role].position]) for role in MOMENTS if role in columns}


def _stamps(table: Table, column: Column) -> Stamps:
    stamps = Stamps.of(table.cells[column.position])
    return stamps if column.clock is None else stamps.with_times(table.cells[column.clock])
