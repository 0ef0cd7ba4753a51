"""The breakdowns of a log, whatever its shape, and the log on its way to them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roundsman.logs.reading.cells.moments import Moments
from roundsman.logs.reading.columns.roles import Columns
from roundsman.logs.reading.columns.vocabulary import Role
from roundsman.logs.reading.files.table import Table
from roundsman.logs.report import Report, quoted
from roundsman.models.base import Floats

Indices: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True)
class Breakdowns:
    """Breakdowns in order of time, with times in seconds. What the log does not tell is None."""

    rows: list[int]
    failed: Floats
    machines: list[str] | None
    priorities: list[str] | None
    started: Floats | None = None
    finished: Floats | None = None
    repair: Floats | None = None
    """The length of the repair, or else of the downtime."""
    repair_is_downtime: bool = False
    repair_is_stated: bool = False
    """Whether the log gives the length itself, rather than two readings of a clock."""
    failed_has_only_dates: bool = False
    """Whether breakdowns lack the time of day that their repairs have, so that no wait can be told."""

    @property
    def downtimes(self) -> Floats | None:
        """The time from each breakdown to the end of its repair."""
        return None if self.finished is None or self.failed_has_only_dates else self.finished - self.failed

    @property
    def waits(self) -> Floats | None:
        """The time from each breakdown to the start of its repair."""
        return None if self.started is None or self.failed_has_only_dates else self.started - self.failed


def machine_numbers(names: Sequence[str]) -> Indices:
    """Number the machines from 0, taking names that differ only in case for one."""
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(name.casefold(), len(numbers)) for name in names], dtype=np.intp)


@dataclass(frozen=True)
class Log:
    """A table whose columns have their roles. An index counts the table's rows from 0."""

    table: Table
    columns: Columns
    report: Report

    def cells(self, role: Role) -> list[str] | None:
        """Return the cells of a role's column, if there is one."""
        return self.table.cells[self.columns[role].position] if role in self.columns else None

    def picked(self, role: Role, indices: Indices) -> list[str] | None:
        """Return some cells of a role's column, if there is one."""
        cells = self.cells(role)
        return None if cells is None else [cells[index] for index in indices.tolist()]

    def name(self, role: Role) -> str:
        """Quote the name of a role's column."""
        return quoted(self.columns[role].name)

    def text(self, role: Role, index: int) -> str:
        """Quote what a row says for a role."""
        column = self.columns[role]
        positions = dict.fromkeys(p for p in (column.position, column.clock) if p is not None)
        return quoted(" ".join(self.table.cells[position][index] for position in positions).strip())

    def kept(self) -> Indices:
        """List the rows that have not been skipped."""
        return np.flatnonzero([row not in self.report.skipped for row in self.table.rows])

    def skip(self, index: int, code: str, detail: str) -> None:
        """Leave a row out."""
        self.report.skip(self.table.rows[index], code, detail)

    def skip_where(self, faulty: ArrayLike, code: str, detail: Callable[[int], str]) -> None:
        """Leave out the rows that are marked."""
        for index in np.flatnonzero(faulty).tolist():
            self.skip(index, code, detail(index))

    def skip_untimed(self, role: Role, moments: Moments, code_if_blank: str) -> None:
        """Leave out the rows whose time is blank or cannot be read."""
        self.skip_where(moments.blank, code_if_blank, lambda _: f"{self.name(role)} is blank.")
        self.skip_where(
            np.isnan(moments.earlier),
            "unreadable_time",
            lambda index: f"{self.text(role, index)} in {self.name(role)} is not a date and time.",
        )

    def skip_without_machine(self) -> None:
        """Leave out the rows that name no machine, if the log has a column for it."""
        blank = [not name for name in self.cells("machine") or ()]
        self.skip_where(blank, "no_machine", lambda _: f"{self.name('machine')} is blank.")

    def drop(self, role: Role, reason: str) -> None:
        """Give up a column that was chosen, and say why."""
        self.report.warn("column_ignored", f"{self.name(role)} was not used: {reason}", f"{role}_column")
        del self.columns[role]
