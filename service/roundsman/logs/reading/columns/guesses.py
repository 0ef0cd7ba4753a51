"""Give roles to columns by what their cells hold, where their names do not tell. No guess is silent."""

import re

from roundsman.logs.reading.cells.durations import unit_in_name
from roundsman.logs.reading.columns import joined, vocabulary
from roundsman.logs.reading.columns.contents import MOMENTS, Column, Columns, Contents
from roundsman.logs.reading.columns.vocabulary import Role, ranks
from roundsman.logs.reading.files.header import is_unnamed
from roundsman.logs.report import Report, listed, quoted

MEANINGS: dict[Role, str] = {
    "machine": "the machine",
    "failed": "the time of the breakdown",
    "started": "the start of the repair",
    "finished": "the end of the repair",
    "duration": "the length of the repair",
    "priority": "the priority",
    "event": "the event",
    "time": "the time of the event",
    "type": "the type of work",
    "group": "the kind of machine",
    "mode": "the failure mode",
    "skill": "the trade",
}
"""The roles that a field of the form can give."""

_STEPS: dict[int, tuple[Role, ...]] = {
    1: ("failed",),
    2: ("failed", "finished"),
    3: ("failed", "started", "finished"),
}
"""The roles of so many columns of moments, from the earliest."""
_OR_NONE = f", or set that to `{vocabulary.NO_COLUMN}` if the log has no such column"


def ask_for(role: Role, likely: list[str], report: Report, remark: str = "") -> None:
    """Ask for the column of a role, and name those that could be it."""
    detail = f"No column was recognised as {MEANINGS[role]}. Name it in `{role}_column`{remark}."
    report.ask(f"{role}_column", f"{detail} Likely: {listed(likely)}." if any(likely) else detail)


class Guesser:
    """Fills the roles that are still open from the columns that are still free."""

    def __init__(self, contents: Contents, chosen: Columns, named: set[Role], report: Report) -> None:
        self._contents, self._chosen, self._named, self._report = contents, chosen, named, report
        self._names = contents.table.names
        self.has_unknown_words = False
        """Whether even the name of the breakdown's time, or of the machine, was not understood."""

    def _free(self) -> list[int]:
        table = self._contents.table
        taken = {position for column in self._chosen.values() for position in column.positions}
        taken.update(*table.joined.values())
        return [position for position in table.cells if position not in taken]

    def _unknown(self) -> list[int]:
        return [position for position in self._free() if not ranks(self._names[position])]

    def _is_open(self, role: Role) -> bool:
        return role not in self._chosen and role not in self._named

    def _take(self, role: Role, column: Column) -> None:
        self._chosen[role] = column
        detail = f"{quoted(column.name)} was taken for {MEANINGS[role]}, by what it holds."
        self._report.warn("column_guessed", f"{detail} If not, set `{role}_column`.", f"{role}_column")

    def _unknown_moments(self) -> list[Column]:
        """List the dates under unknown names, each with the time of day that stands next to it."""
        contents = self._contents
        unnamed = [p for p in self._free() if ranks(self._names[p]).keys().isdisjoint(MOMENTS)]
        unknown = [p for p in unnamed if vocabulary.could_be_moment(self._names[p])]
        days = [p for p in unknown if contents.holds_written_dates(p)]
        if not days and not self._chosen.keys() & {"failed", "started", "time"}:
            serial = [p for p in unknown if not (ranks(self._names[p]) or is_unnamed(self._names[p]))]
            days = list(filter(contents.holds_dates, serial))
        columns = []
        for day in days:
            beside = max(contents.table.joined.get(day, [day])) + 1
            has_clock = beside in self._free() and contents.surely_holds_clocks(beside)
            columns.append(
                contents.column(day, beside if has_clock and contents.has_only_days(day) else None)
            )
        return [day for day in columns if not any(contents.is_day_of(day, other) for other in columns)]

    def join_dates(self) -> None:
        """Make a column of each date that is spread over year, month and day."""
        for parts in list(joined.date_parts(self._contents, self._free())):
            joined.join_date(self._contents.table, parts)

    def has_moments(self) -> bool:
        """Tell whether any column of unknown name holds dates."""
        return bool(self._unknown_moments())

    def guess_time(self) -> None:
        """Find the time of each event."""
        free = [
            p for p in self._free() if "failed" in ranks(self._names[p]) and self._contents.holds_dates(p)
        ]
        found = self._unknown_moments() or [self._contents.column(position) for position in free]
        if len(found) == 1 and self._is_open("time"):
            self._take("time", found[0])
            return
        ask_for("time", [column.name for column in found], self._report)
        if found:
            self._chosen["time"] = found[0]

    def guess_breakdown(self, remark: str) -> None:
        """Take the earliest moment of a row for the breakdown, and the latest for the end of its repair."""
        known = {role: self._chosen[role] for role in _STEPS[3] if role in self._chosen}
        unknown = self._unknown_moments()
        unknown = [
            day for day in unknown if not any(self._contents.is_day_of(day, c) for c in known.values())
        ]
        self.has_unknown_words = bool(unknown)
        dated = [column for column in known.values() if column.clock != column.position]
        movable = [known["started"]] if "started" in known.keys() - self._named else []
        candidates = [column for column in unknown + movable if column.clock != column.position]
        ordered = self._contents.in_order_of_time(unknown + dated) if len(unknown + dated) in _STEPS else None
        ordered = ordered if unknown else dated  # Their names give the order.
        if not ordered or ordered[0] not in candidates or not self._is_open("failed"):
            ask_for("failed", [column.name for column in candidates], self._report, remark)
            for role in ("started", "finished") if len(unknown) > 1 else ():
                if self._is_open(role):
                    ask_for(role, [column.name for column in unknown], self._report, _OR_NONE)
            if candidates:
                self._chosen["failed"] = candidates[0]
            return
        if ordered[0] in movable:
            del self._chosen["started"]
        self._take("failed", ordered[0])
        is_plain = ranks(ordered[-1].name).get("started") == vocabulary.PLAIN_START_RANK
        if (
            ordered[1:] == movable
            and is_plain
            and "duration" not in self._chosen
            and self._is_open("finished")
        ):
            self._take(
                "finished", self._chosen.pop("started")
            )  # In "Stop, Start" it is the machine that starts.
        later = [column for column in ordered if column in unknown and column != ordered[0]]
        if later and later[-1] == ordered[-1] and self._is_open("finished"):
            self._take("finished", later.pop())
        if later and self._is_open("started"):
            self._take("started", later[0])

    def guess_finish(self) -> None:
        """Take a later moment under an unknown name for the end of the repair, if nothing else tells it."""
        if not self._is_open("finished") or "duration" in self._chosen:
            return
        before = self._chosen.get("started", self._chosen["failed"])
        found = self._unknown_moments()
        if not found and before.clock is not None:
            clocks = [
                p for p in self._unknown() if p > before.clock and self._contents.surely_holds_clocks(p)
            ]
            if len(clocks) == 1:
                self._take("finished", self._contents.column(clocks[0], clocks[0]))
        most = 1 + self._is_open("started")
        ordered = self._contents.in_order_of_time([before, *found]) if 0 < len(found) <= most else None
        if ordered and ordered[0] == before:
            self._take("finished", ordered[-1])
            if len(ordered) == 3:
                self._take("started", ordered[1])
        elif len(found) > most:
            ask_for("finished", [column.name for column in found], self._report, _OR_NONE)

    def guess_duration(self) -> None:
        """Take the one column with a unit of time for the length of the repair, if nothing else tells it."""
        if not self._is_open("duration") or "finished" in self._chosen:
            return
        contents, names = self._contents, self._names
        unknown = [p for p in self._unknown() if vocabulary.could_be_repair_length(names[p])]
        numbers = [p for p in unknown if contents.holds_numbers(p) and not is_unnamed(names[p])]
        found = [p for p in unknown if contents.holds_lengths(p) or (p in numbers and unit_in_name(names[p]))]
        if len(found) == 1:
            self._take("duration", contents.column(found[0]))
        elif likely := found or [
            p for p in numbers if self.has_unknown_words and not contents.holds_kinds(p)
        ]:
            ask_for("duration", [names[position] for position in likely], self._report, _OR_NONE)
            self._chosen["duration"] = contents.column(likely[0])

    def guess_machine(self) -> None:
        """Take the one column of recurring names for the machine. Do without only if none could be it."""
        if not self._is_open("machine"):
            return
        table, contents = self._contents.table, self._contents
        unknown = [
            position
            for position in self._unknown()
            if not (
                is_unnamed(self._names[position]) or vocabulary.is_beside_the_point(self._names[position])
            )
        ]
        possible = list(filter(self._could_name_machines, unknown))
        if not possible:
            possible = [
                p for p in self._free() if "site" in ranks(self._names[p]) and len(table.counts(p)) > 1
            ]
        recurring = [p for p in possible if 1 < len(table.counts(p)) <= 0.7 * len(table.rows)]
        recurring = [
            p for p in recurring if not contents.holds_numbers(p) or vocabulary.is_id(self._names[p])
        ]
        coded = [p for p in recurring if contents.share(p, re.compile(r"\d|\w[-_]\w").search) > 0.6]
        if len(coded or recurring) == 1:
            self.has_unknown_words = True
            self._take("machine", contents.column((coded or recurring)[0]))
        elif possible:
            likely = [self._names[position] for position in (*coded, *recurring, *possible)]
            ask_for("machine", likely, self._report, _OR_NONE)

    def _could_name_machines(self, position: int) -> bool:
        contents = self._contents
        if contents.holds_numbers(position):
            is_whole = contents.share(position, str.isdecimal) == 1
            recurs = len(contents.table.counts(position)) <= len(contents.table.rows) / 3
            return (
                is_whole
                and recurs
                and not (contents.holds_kinds(position) or unit_in_name(self._names[position]))
            )
        tests = (contents.holds_dates, contents.holds_clocks, contents.holds_lengths, contents.holds_kinds)
        return not any(test(position) for test in tests)
