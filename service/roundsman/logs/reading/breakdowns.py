"""Two records: `Log`, a table whose columns have their roles, and the `Breakdowns` read from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roundsman.logs.reading.cells.durations import read_numbers
from roundsman.logs.reading.cells.moments import Moments
from roundsman.logs.reading.columns.contents import Columns
from roundsman.logs.reading.columns.vocabulary import Role
from roundsman.logs.reading.files.table import Table
from roundsman.logs.report import Report, quoted
from roundsman.models import limits
from roundsman.models.base import Floats, TimeUnit
from roundsman.models.logs.reading import CountedValue

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

_LABELS: tuple[Role, ...] = ("machine", "priority", "group", "mode", "skill", "type", "cause")
TIMES = ("failed", "started", "finished")


@dataclass(frozen=True)
class Breakdowns:
    """Breakdowns in order of time, with times in seconds. What the log does not tell is None.

    Planned jobs have the same form, and `failed` is then the time at which each fell due.
    """

    rows: list[int]
    failed: Floats
    labels: dict[Role, list[str]]
    """The machine, priority, group, mode, skill, type and cause of each, where the log has such columns."""
    started: Floats | None = None
    finished: Floats | None = None
    repair: Floats | None = None
    """The length of the repair, or else of the downtime."""
    cost: Floats | None = None
    """What the parts of each job cost; NaN where the log does not say."""
    repair_is_downtime: bool = False
    repair_is_stated: bool = False
    """Whether the log gives the length itself, rather than two readings of a clock."""
    worked_out: str | None = None
    """`started` or `finished`, if that time is not logged but follows from the other and the repair time."""
    failed_has_only_dates: bool = False
    """Whether breakdowns lack a time of day."""
    waits_are_hidden: bool = False
    """Whether they lack the time of day that their repairs have, so that no wait can be told."""

    @property
    def machines(self) -> list[str] | None:
        """The name of each one's machine."""
        return self.labels.get("machine")

    @cached_property
    def machine_numbers(self) -> Indices:
        """The number of each one's machine, counted from 0."""
        return numbered(self.machines or [""] * len(self.rows))

    @property
    def downtimes(self) -> Floats | None:
        """The time from each breakdown to the end of its repair."""
        return None if self.finished is None or self.waits_are_hidden else self.finished - self.failed

    @property
    def waits(self) -> Floats | None:
        """The time from each breakdown to the start of its repair."""
        return None if self.started is None or self.waits_are_hidden else self.started - self.failed

    def take(self, indices: Indices) -> Self:
        """Keep some of the breakdowns, in the order given."""
        chosen = indices.tolist()
        times: dict[str, Any] = {
            name: values[indices]
            for name in (*TIMES, "repair", "cost")
            if (values := getattr(self, name)) is not None
        }
        labels = {role: [cells[index] for index in chosen] for role, cells in self.labels.items()}
        return replace(self, rows=[self.rows[index] for index in chosen], labels=labels, **times)

    def in_order(self) -> Self:
        """Sort by the time of breakdown."""
        return self.take(np.argsort(self.failed, kind="stable"))


def numbered(names: Sequence[str]) -> Indices:
    """Number names from 0 as they first come, taking those that differ only in case for one."""
    by_key: dict[str, int] = {}
    numbers = {name: by_key.setdefault(name.casefold(), len(by_key)) for name in dict.fromkeys(names)}
    return np.fromiter(map(numbers.__getitem__, names), np.intp, len(names))


def latest_so_far(times: Floats, groups: Indices) -> Floats:
    """Take the running maximum within each run of ascending group numbers."""
    distinct, ranks = np.unique(times, return_inverse=True)
    latest: Floats = distinct[np.maximum.accumulate(groups * len(distinct) + ranks) % len(distinct)]
    return latest


@dataclass(frozen=True)
class Log:
    """A table whose columns have their roles. An index counts the table's rows from 0."""

    table: Table
    columns: Columns
    report: Report
    left_out: Mask
    """Whether each row has been skipped."""
    clock_unit: TimeUnit | None = None
    """The unit of the times, if they are elapsed numbers and no dates."""
    counted: list[CountedValue] = field(default_factory=list)
    incomplete: list[int] = field(default_factory=list)
    """The skipped rows at which a breakdown began, whose length is missing or faulty."""

    def aside(self, rows: Mask) -> "Log":
        """Take some rows for a log of their own, whose warnings and skipped rows are not reported."""
        report = Report(remembered=dict(self.report.remembered))
        return Log(self.table, dict(self.columns), report, ~rows, self.clock_unit)

    def cells(self, role: Role) -> list[str] | None:
        """Return the cells of a role's column, if there is one."""
        return self.table.cells[self.columns[role].position] if role in self.columns else None

    def picked(self, role: Role, indices: Indices) -> list[str] | None:
        """Return some cells of a role's column, if there is one."""
        cells = self.cells(role)
        return None if cells is None else [cells[index] for index in indices.tolist()]

    def breakdowns_at(self, indices: Indices, **times: Any) -> Breakdowns:
        """Make a breakdown of each of some rows."""
        labels = {role: cells for role in _LABELS if (cells := self.picked(role, indices)) is not None}
        costs = self.picked("cost", indices)
        return Breakdowns(
            rows=[self.table.rows[index] for index in indices.tolist()],
            labels=labels,
            cost=None if costs is None else self.numbers(costs),
            **times,
        )

    def numbers(self, cells: list[str]) -> Floats:
        """Read counts or sums of money, with the decimal mark of the durations; NaN where there is none."""
        numbers = read_numbers(cells, self.table.separator, self.decimal_comma)
        return np.where(numbers <= limits.LARGEST, numbers, np.nan)

    @property
    def decimal_comma(self) -> bool | None:
        """Whether a comma marks decimals, if the form or the durations tell."""
        return {"true": True, "false": False}.get(self.report.remembered.get("decimal_comma", ""))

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
        return np.flatnonzero(~self.left_out)

    def skip(self, index: int, code: str, detail: str) -> None:
        """Leave a row out. The first reason given for it stands."""
        if not self.left_out[index]:
            self.left_out[index] = True
            self.report.skip(self.table.rows[index], code, detail)

    def skip_where(self, faulty: ArrayLike, code: str, detail: Callable[[int], str]) -> None:
        """Leave out the rows that are marked."""
        for index in np.flatnonzero(np.asarray(faulty, dtype=bool) & ~self.left_out).tolist():
            self.skip(index, code, detail(index))

    def skip_untimed(
        self, role: Role, moments: Moments, code_if_blank: str, among: Mask | bool = True
    ) -> None:
        """Leave out the rows whose time is blank or cannot be read."""
        self.skip_where(moments.blank & among, code_if_blank, lambda _: f"{self.name(role)} is blank.")
        self.skip_where(
            np.isnan(moments.earlier) & among,
            "unreadable_time",
            lambda index: f"{self.text(role, index)} in {self.name(role)} is not a date and time.",
        )

    def skip_without_machine(self) -> None:
        """Leave out the rows that name no machine, if the log has a column for it."""
        if names := self.cells("machine"):
            blank = [not name for name in names]
            self.skip_where(blank, "no_machine", lambda _: f"{self.name('machine')} is blank.")

    def drop(self, role: Role, reason: str | None = None) -> None:
        """Give up a column that was chosen, and any doubt about that choice. Give a reason if it matters."""
        self.report.withdraw(f"{role}_column")
        if reason:
            self.report.warn("column_ignored", f"{self.name(role)} was not used: {reason}", f"{role}_column")
        del self.columns[role]
