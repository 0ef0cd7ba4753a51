"""What the cells of a column hold: dates, times of day, lengths, names or kinds of stop."""

import random
import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from roundsman.logs.reading.cells import labels, meanings
from roundsman.logs.reading.cells.durations import has_unit, is_number
from roundsman.logs.reading.cells.meanings import Sense
from roundsman.logs.reading.cells.timestamps import (
    DAY,
    has_time_of_day,
    is_blank,
    is_date,
    parse_time_of_day,
    rough_seconds,
)
from roundsman.logs.reading.columns.vocabulary import Role, could_be_moment, ranks
from roundsman.logs.reading.files.table import Table
from roundsman.models.base import Floats

MOMENTS: tuple[Role, ...] = ("failed", "started", "finished", "time")

_SAMPLE = 200
_FEWEST_STAMPS = 5
_MORNING = 6 * 3600


class Column(NamedTuple):
    """A column of the table. For a moment, the date and the time of day may be in two."""

    name: str
    position: int
    clock: int | None = None
    """The position of the time of day. It equals `position` where the date is the breakdown's."""

    @property
    def positions(self) -> set[int]:
        """The one or two positions that it takes."""
        return {self.position, self.position if self.clock is None else self.clock}


Columns: TypeAlias = dict[Role, Column]


def _spread_over(rows: int) -> list[int]:
    """Pick a sample of rows at uneven steps, so that no pattern in the table hides a kind of row."""
    if rows <= _SAMPLE:
        return list(range(rows))
    return sorted(random.Random(0).sample(range(rows), _SAMPLE))


class Contents:
    """Judges the columns of a table by a sample of their cells."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.sample = cache(self._sample)
        self.holds_dates = cache(self._holds_dates)
        self.holds_written_dates = cache(self._holds_written_dates)
        self.spread = cache(self._spread)

    def column(self, position: int, clock: int | None = None) -> Column:
        """Name a column, or a date with its time of day."""
        parts = dict.fromkeys([position, position if clock is None else clock])
        return Column(" + ".join(self.table.names[part] for part in parts), position, clock)

    def _sample(self, position: int) -> list[str]:
        cells = list(filter(None, self.table.cells[position]))
        return [cells[index] for index in _spread_over(len(cells))]

    def share(self, position: int, test: Callable[[str], object]) -> float:
        """Return the share of the filled cells that pass a test."""
        sample = self.sample(position)
        return sum(1 for cell in sample if test(cell)) / max(len(sample), 1)

    def _holds_dates(self, position: int) -> bool:
        could_be_length = "duration" in ranks(self.table.names[position])
        sample = [cell for cell in self.sample(position) if not is_blank(cell)]
        if all(cell.isdecimal() and len(cell) == 6 for cell in sample):
            return False
        dates = [cell for cell in sample if is_date(cell) and not (could_be_length and cell.isdecimal())]
        return len(dates) > len(sample) / 4

    def _holds_written_dates(self, position: int) -> bool:
        """Tell dates that nothing else could be, as a serial number could be that of a work order."""
        return self.holds_dates(position) and self.share(position, is_number) < 0.5

    def has_only_days(self, position: int) -> bool:
        """Tell whether a column of dates lacks the time of day."""
        return self.share(position, has_time_of_day) <= 0.1

    def holds_clocks(self, position: int) -> bool:
        """Tell whether a column can be read as times of day."""
        is_other = self.holds_dates(position) or self.share(position, labels.is_zero) > 0.25
        return self.share(position, parse_time_of_day) > 0.5 and not is_other

    def surely_holds_clocks(self, position: int) -> bool:
        """Tell times of day from lengths such as 1:30, of which most would be before dawn."""
        clocks = [parse_time_of_day(cell) if ":" in cell else None for cell in self.sample(position)]
        late = sum(1 for clock in clocks if clock and clock.seconds >= _MORNING)
        return late > len(clocks) / 2 and not self.holds_dates(position)

    def holds_numbers(self, position: int) -> bool:
        """Tell whether a column holds bare numbers."""
        return self.share(position, is_number) > 0.8

    def holds_lengths(self, position: int) -> bool:
        """Tell whether the cells say that they are lengths of time, as 1:30 or 2 h do."""
        share = self.share(position, lambda cell: has_unit(cell) or re.fullmatch(r"\d+(:\d\d){1,2}", cell))
        return share > 0.8 and not self.surely_holds_clocks(position)

    def holds_kinds(self, position: int) -> bool:
        """Tell whether a column holds flags, states or kinds of stop."""
        values = list(dict.fromkeys(self.sample(position)))
        known = [v for v in values if meanings.sense_of(v) not in (Sense.UNKNOWN, Sense.PART)]
        known = [value for value in known if not re.search(r"\d", value)]
        is_mostly_known = 2 * len(known) >= len(values)
        return labels.is_flag(values) or is_mostly_known or any(map(meanings.is_surely_no_breakdown, known))

    def follows(self, position: int, other: int) -> bool:
        """Tell whether each value of a column always comes with the same value of another."""
        pairs = set(zip(self.table.cells[position], self.table.cells[other], strict=True))
        return len(pairs) == len(self.table.counts(position))

    def _spread(self, position: int) -> float:
        """Return the time that the middle four fifths of a column's dates cover."""
        times = np.fmax(*(rough_seconds(self.sample(position), day_first) for day_first in (True, False)))
        times = times[~np.isnan(times)]
        return float(np.ptp(np.percentile(times, [10, 90]))) if len(times) else 0

    def is_import_stamp(self, position: int) -> bool:
        """Tell the time at which rows were loaded into a system: it hardly varies while other dates do."""
        if len(self.sample(position)) < _FEWEST_STAMPS or self.spread(position) > DAY:
            return False
        dated = [p for p in self.table.cells if could_be_moment(self.table.names[p])]
        longest = max(map(self.spread, filter(self.holds_written_dates, dated)), default=0)
        return longest > max(50 * self.spread(position), DAY)

    def seconds(self, columns: list[Column]) -> Floats:
        """Read a sample of rows in some columns of moments, with day and month in the order that fits."""
        rows = _spread_over(len(self.table.rows))

        def read(column: Column, day_first: bool) -> Floats:
            times = rough_seconds(map(self.table.cells[column.position].__getitem__, rows), day_first)
            if column.clock is None:
                return times
            clocks = map(parse_time_of_day, map(self.table.cells[column.clock].__getitem__, rows))
            return np.nan_to_num(times // DAY * DAY, nan=0) + [c.seconds if c else np.nan for c in clocks]

        readings = [np.array([read(column, first) for column in columns]) for first in (True, False)]
        return min(readings, key=lambda times: (np.isnan(times).sum(), np.nansum(np.ptp(times, axis=0))))

    def in_order_of_time(self, columns: list[Column]) -> list[Column] | None:
        """Sort columns of moments from the earliest; None unless nearly every row agrees on one order."""
        times = self.seconds(columns)
        times = times[:, ~np.isnan(times).any(axis=0)]
        if not times.size:
            return None
        order = np.argsort((times[:, None] > times[None]).mean(axis=(1, 2)), kind="stable")
        steps = np.diff(times[order], axis=0)
        is_clear = np.mean((steps >= 0).all(axis=0)) >= 0.9 and (len(columns) == 1 or (steps > 0).any())
        return [columns[index] for index in order] if is_clear else None

    def is_day_of(self, day: Column, moment: Column) -> bool:
        """Tell whether one column only repeats the date of another that has the time of day too."""
        if day.clock is not None or not self.has_only_days(day.position):
            return False
        if moment.clock is None and self.has_only_days(moment.position):
            return False
        days, moments = self.seconds([day, moment]) // DAY
        return bool(np.sum(days == moments) >= max(0.95 * np.sum(~np.isnan(days)), 1))
