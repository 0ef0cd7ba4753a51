"""Give roles to columns by what their cells hold, where their names do not tell.

Cells alone are enough only for a role that is needed, and such a guess is a question. It is only a
warning if a part of the name agrees, as in "Truck ID", and no other column could have the role.
"""

import re
from collections.abc import Sequence

from roundsman.logs.reading.cells.durations import has_foreign_unit, unit_in_name
from roundsman.logs.reading.columns import joined, vocabulary
from roundsman.logs.reading.columns.choices import MEANINGS, column_answers, column_doubt
from roundsman.logs.reading.columns.contents import MOMENTS, Column, Columns, Contents
from roundsman.logs.reading.columns.vocabulary import Role, hints_at, ranks
from roundsman.logs.reading.files.header import is_unnamed
from roundsman.logs.report import Report, listed

_STEPS: tuple[Role, ...] = ("failed", "started", "finished")
_MOST_MOMENTS = 6


class Guesser:
    """Fills the roles that are still open from the columns that are still free."""

    def __init__(self, contents: Contents, chosen: Columns, named: set[Role], report: Report) -> None:
        self._contents, self._chosen, self._named, self._report = contents, chosen, named, report
        self._table, self._names = contents.table, contents.table.names
        self._has_unknown_words = False
        """Whether even the name of the breakdown's time was not understood."""

    def _free(self) -> list[int]:
        taken = {position for column in self._chosen.values() for position in column.positions}
        taken.update(*self._table.joined.values())
        return [position for position in self._table.cells if position not in taken]

    def _unknown(self) -> list[int]:
        return [position for position in self._free() if not ranks(self._names[position])]

    def _is_open(self, role: Role) -> bool:
        return role not in self._chosen and role not in self._named

    def _take(self, role: Role, column: Column, others: Sequence[Column] = ()) -> None:
        self._chosen[role] = column
        others = [other for other in others if other != column]
        is_plain = not others and (role in ranks(column.name) or hints_at(role, column.name))
        answers = [column, *others, *([] if role in ("failed", "time") else [None])]
        stake = 0 if is_plain else 1
        self._report.doubt(
            column_doubt("column_guessed", self._table, role, answers, ", by what it holds", stake)
        )

    def ask_for(self, role: Role, likely: Sequence[Column], remark: str = "") -> None:
        """Refuse the log for want of a role's column, and name those that could be it."""
        detail = f"No column was recognised as {MEANINGS[role]}. Name it in `{role}_column`{remark}."
        detail += f" Likely: {listed(column.name for column in likely)}." if likely else ""
        self._report.ask(f"{role}_column", detail, column_answers(self._table, role, likely))

    def _unknown_moments(self) -> list[Column]:
        """List the dates under unknown names, each with the time of day that stands next to it."""
        contents, free = self._contents, self._free()
        unnamed = [p for p in free if ranks(self._names[p]).keys().isdisjoint(MOMENTS)]
        unknown = [p for p in unnamed if vocabulary.could_be_moment(self._names[p])]
        days = [p for p in unknown if contents.holds_written_dates(p) and not contents.is_import_stamp(p)]
        if not days and not self._chosen.keys() & {*MOMENTS}:
            serial = [p for p in unknown if not (ranks(self._names[p]) or is_unnamed(self._names[p]))]
            days = [p for p in serial if contents.holds_dates(p) and not vocabulary.is_id(self._names[p])]
        columns = []
        for day in days[:_MOST_MOMENTS]:
            beside = max(self._table.joined.get(day, [day])) + 1
            has_clock = beside in free and contents.has_only_days(day) and self._holds_times_of_day(beside)
            columns.append(contents.column(day, beside if has_clock else None))
        others = [*columns, *(self._chosen[role] for role in MOMENTS if role in self._chosen)]
        return [day for day in columns if not any(contents.is_day_of(day, other) for other in others)]

    def _holds_times_of_day(self, position: int) -> bool:
        is_named = "time" in ranks(self._names[position]) and self._contents.holds_clocks(position)
        return is_named or self._contents.surely_holds_clocks(position)

    def join_dates(self) -> None:
        """Make a column of each date that is spread over year, month and day."""
        for parts in list(joined.date_parts(self._contents, self._free())):
            joined.join_date(self._table, parts)

    def has_moments(self) -> bool:
        """Tell whether any column of unknown name holds dates."""
        return bool(self._unknown_moments())

    def guess_time(self) -> None:
        """Find the time of each event."""
        contents = self._contents
        steps = [p for p in self._free() if not ranks(self._names[p]).keys().isdisjoint(_STEPS[:2])]
        found = self._unknown_moments() or [contents.column(p) for p in steps if contents.holds_dates(p)]
        if found and self._is_open("time"):
            self._take("time", found[0], found)
        else:
            self.ask_for("time", found)

    def guess_breakdown(self, remark: str) -> None:
        """Take the earliest moment of a row for the breakdown, and the latest for the end of its repair."""
        known = [self._chosen[role] for role in _STEPS if role in self._chosen]
        dated = [column for column in known if column.clock != column.position]
        movable = [self._chosen[role] for role in _STEPS if role in self._chosen.keys() - self._named]
        unknown = self._unknown_moments()
        candidates = unknown + [column for column in movable if column in dated][:1]
        if not candidates or not self._is_open("failed"):
            self.ask_for("failed", candidates, remark)
            return
        ordered = self._contents.in_order_of_time(unknown + dated) if unknown else dated
        first = next(column for column in ordered or candidates if column in candidates)
        self._has_unknown_words = first in unknown and not hints_at("failed", first.name)
        for role in [role for role in _STEPS if self._chosen.get(role) == first]:
            del self._chosen[role]
        is_clear = ordered and len(ordered) <= len(_STEPS) and ordered[0] == first
        self._take("failed", first, [] if is_clear else candidates)
        start = self._chosen.get("started")
        is_plain = start and ranks(start.name).get("started") == vocabulary.PLAIN_START_RANK
        is_free = (
            self._is_open("finished") and "duration" not in self._chosen and "started" not in self._named
        )
        if is_plain and is_free and ordered == [first, start]:
            self._take("finished", self._chosen.pop("started"))  # In "Stop, Start" the machine starts.

    def guess_finish(self) -> None:
        """Take a later moment under an unknown name for the end of the repair, if nothing else tells it."""
        if not self._is_open("finished") or "duration" in self._chosen:
            return
        contents, before = self._contents, self._chosen.get("started", self._chosen["failed"])
        found = self._unknown_moments()
        if not found and before.clock is not None:
            clocks = [p for p in self._unknown() if p > before.clock and contents.surely_holds_clocks(p)]
            if clocks:
                self._take(
                    "finished",
                    contents.column(clocks[-1], clocks[-1]),
                    [contents.column(p, p) for p in clocks],
                )
        later = [
            column for column in found if contents.in_order_of_time([before, column]) == [before, column]
        ]
        if not later:
            return
        at_once = [c for c in found if self._table.cells[c.position] == self._table.cells[before.position]]
        ordered = contents.in_order_of_time(later)
        steps = at_once + (ordered or later)
        is_clear = ordered and len(steps) <= 1 + self._is_open("started")
        self._take("finished", steps[-1], [] if is_clear else steps)
        if is_clear and len(steps) == 2:
            self._take("started", steps[0])

    def guess_duration(self) -> None:
        """Take a column whose cells or name tell of lengths of time. Bare numbers may be measurements."""
        if not self._is_open("duration") or "finished" in self._chosen:
            return
        contents, names = self._contents, self._names
        unknown = [p for p in self._unknown() if vocabulary.could_be_repair_length(names[p])]
        numbers = [p for p in unknown if contents.holds_numbers(p) and not is_unnamed(names[p])]
        numbers = [p for p in numbers if not contents.holds_kinds(p)]
        timed = [p for p in numbers if unit_in_name(names[p])]
        found = [p for p in timed if hints_at("duration", names[p]) or has_foreign_unit(names[p])]
        found += filter(contents.holds_lengths, unknown)
        if found:
            self._take("duration", contents.column(found[0]), list(map(contents.column, found)))
            return
        vague = [p for p in numbers if self._has_unknown_words or hints_at("duration", names[p])]
        if likely := [contents.column(p) for p in timed or vague]:
            why = f", since {listed(column.name for column in likely)} may hold other figures"
            self._report.doubt(
                column_doubt("column_guessed", self._table, "duration", [None, *likely], why, 1)
            )

    def guess_machine(self) -> None:
        """Take the likeliest column of recurring names for the machine. Do without if none could be it."""
        if not self._is_open("machine"):
            return
        table, contents, names = self._table, self._contents, self._names
        possible = [p for p in self._unknown() if self._could_name_machines(p)]
        if len(parts := joined.filled_in_turn(table, possible)) > 1:
            self._take(
                "machine", contents.column(joined.join_machine(table, parts)), [contents.column(parts[0])]
            )
            return
        places = [p for p in self._free() if "site" in ranks(names[p]) and len(table.counts(p)) > 1]
        recurring = [p for p in possible if 1 < len(table.counts(p)) <= 0.7 * len(table.rows)]
        hinted = [p for p in (*recurring, *places) if hints_at("machine", names[p])]
        coded = [p for p in recurring if contents.share(p, re.compile(r"\d|\w[-_]\w").search) > 0.6]
        if found := hinted or list(dict.fromkeys([*coded, *recurring, *places])):
            self._take("machine", contents.column(found[0]), list(map(contents.column, found)))

    def _could_name_machines(self, position: int) -> bool:
        contents, name = self._contents, self._names[position]
        if is_unnamed(name) or not vocabulary.could_be_machine(name):
            return False
        if "event" in self._chosen and contents.follows(position, self._chosen["event"].position):
            return False
        if contents.holds_numbers(position):
            is_named = vocabulary.is_id(name) or name.isdecimal()
            return (
                is_named and contents.share(position, lambda cell: cell.removesuffix(".0").isdecimal()) == 1
            )
        tests = (contents.holds_dates, contents.holds_clocks, contents.holds_lengths, contents.holds_kinds)
        return not any(test(position) for test in tests)
