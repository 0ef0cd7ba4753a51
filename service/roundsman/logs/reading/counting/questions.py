"""Ask about the values that were guessed and the columns that had no say, and remember the verdicts."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from roundsman.logs.doubts import ALWAYS, WEIGHTY, Doubt, answer
from roundsman.logs.reading.breakdowns import Indices, Log, Mask
from roundsman.logs.reading.cells import labels, meanings
from roundsman.logs.reading.cells.meanings import Sense
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.naming import reference
from roundsman.logs.reading.columns.vocabulary import Role
from roundsman.logs.reading.counting.topics import MOST_VALUES, Topic, has_few_values
from roundsman.logs.reading.counting.verdicts import Verdict, Verdicts, is_half_of_day
from roundsman.logs.report import listed, quoted
from roundsman.models import limits
from roundsman.models.base import Floats
from roundsman.models.logs.form import TAKEN_AS_VALUES
from roundsman.models.logs.questions import Answer, QuestionValue
from roundsman.models.logs.reading import CountedValue, TakenAs

_NAMING_ROLES: tuple[Role, ...] = ("failed", "started", "finished", "duration", "count", "mode", "time")
_MOST_UNHEARD = 5
_REMARKS_READ = 500
_LONGEST = 1000
"""Values are told apart by so many first characters."""


class Say(NamedTuple):
    """What one column says of the rows."""

    position: int
    topic: Topic
    spellings: dict[str, str]
    """The usual spelling of each value."""
    verdicts: Verdicts
    """By usual spelling, most frequent first."""
    is_stated: bool = False
    """Whether `taken_as` has the column, so that a guess is a value that the form lacks."""

    def taken_as(self, value: str) -> TakenAs:
        """Tell what the rows of a value are taken for."""
        return self.verdicts[self.spellings[value]].taken_as

    def of_rows(self, log: Log, number: Callable[[str, TakenAs], int]) -> Indices:
        """Give each row the number that follows from its value and the verdict on it."""
        numbers = {value: number(usual, self.taken_as(value)) for value, usual in self.spellings.items()}
        cells = log.table.cells[self.position]
        return np.fromiter(map(numbers.__getitem__, cells), np.intp, len(cells))

    def with_objections_in_doubt(self) -> Self:
        """Make a guess of every verdict against a breakdown."""
        doubted = {
            value: Verdict(v.taken_as, v.taken_as == "breakdown") for value, v in self.verdicts.items()
        }
        return self._replace(verdicts=doubted)

    def neutral_outside(self, log: Log, rows: Mask) -> Self:
        """Withdraw the objections of values that none of some rows has, unless they are plain.

        An unknown reason for planned work then leaves it planned work.
        """
        cells = log.table.cells[self.position]
        present = {
            self.spellings[cell] for cell in set(map(cells.__getitem__, np.flatnonzero(rows).tolist()))
        }
        verdicts = {
            value: verdict
            if value in present or meanings.sense_of(value) in meanings.NOT_BROKEN or verdict.is_sure
            else Verdict("breakdown", is_sure=False)
            for value, verdict in self.verdicts.items()
        }
        return self._replace(verdicts=verdicts)


@dataclass
class Asker:
    """Turns the guesses of the deciding columns into doubts."""

    log: Log
    says: list[Say]
    stated: Mapping[int, Mapping[str, TakenAs]]
    at_stake: Mask
    beginnings: Mask | bool
    """In a log of events, the rows at which a breakdown begins."""
    lengths: Callable[[], Floats | None]

    @cached_property
    def _objections(self) -> dict[int, Indices]:
        """For each column, 1 for the rows that it takes for no breakdown."""
        return {
            say.position: say.of_rows(self.log, lambda _, taken: taken != "breakdown") for say in self.says
        }

    def _counted(self, but_for: int | None = None) -> Mask:
        objections = sum(said for position, said in self._objections.items() if position != but_for)
        counted: Mask = self.at_stake & self.beginnings & (objections == 0)
        return counted

    @cached_property
    def _taken_as(self) -> dict[str, dict[str, TakenAs]]:
        """The form field that states every verdict. It keeps earlier logs' values while there is room."""
        room, found = TAKEN_AS_VALUES, {}
        for say in self.says:
            if len(say.verdicts) <= room:
                found[say.position] = {v[:_LONGEST]: verdict.taken_as for v, verdict in say.verdicts.items()}
                room -= len(say.verdicts)
        for position, values in found.items():
            present = set(map(labels.key_of, values))
            earlier = [e for e in self.stated.get(position, {}).items() if labels.key_of(e[0]) not in present]
            values.update(earlier[:room])
            room -= len(earlier[:room])
        return {reference(self.log.table, position): values for position, values in found.items()}

    def ask_about_values(self) -> None:
        """List the verdicts, remember them, and ask about those that are guesses."""
        self.log.report.remember(taken_as=self._taken_as)
        for say in self.says:
            name, counts = self.log.table.names[say.position], self.log.table.counts(say.position)
            if say.topic is not Topic.STATUS or len(counts) > 1:
                self.log.counted.extend(
                    CountedValue(column=name, value=v[: limits.NAME_LENGTH], rows=n, taken_as=say.taken_as(v))
                    for v, n in counts.most_common(MOST_VALUES)
                )
            if guessed := [value for value, verdict in say.verdicts.items() if not verdict.is_sure]:
                self._ask_about(say, guessed)

    def _ask_about(self, say: Say, guessed: list[str]) -> None:
        name, key = self.log.table.names[say.position], reference(self.log.table, say.position)
        is_guessed = say.of_rows(self.log, lambda value, _: not say.verdicts[value].is_sure).astype(bool)
        is_event = "event" in self.log.columns and self.log.columns["event"].position == say.position
        rows = is_guessed & (self.at_stake if is_event else self._counted(but_for=say.position))
        if not (rows.any() or say.is_stated):
            return
        counting = [value for value in guessed if say.verdicts[value].taken_as == "breakdown"]
        left_out = [value for value in guessed if say.verdicts[value].taken_as != "breakdown"]
        parts = [
            f"rows with {listed(value or '(blank)' for value in values)} were {how}"
            for values, how in ((counting, "counted as breakdowns"), (left_out, "not counted as breakdowns"))
            if values
        ]
        answers = [answer("Yes, that is right", taken_as=self._taken_as)]
        is_kept = key in self._taken_as
        if is_kept and left_out:
            answers.append(self._changed("Count those that were left out", key, left_out, "breakdown"))
        if is_kept and counting and len(counting) < len(say.verdicts):
            answers.append(self._changed("Leave out those that were counted", key, counting, "other"))
        stake = self._stake(rows) if is_kept else 0  # Free text has too many values for the form to hold.
        self.log.report.doubt(
            Doubt(
                "new_values" if say.is_stated else "types_assumed",
                f"{'Some values are new in' if say.is_stated else 'Not every value is plain in'} "
                f"{quoted(name)}: {', and '.join(parts)}.",
                "Is that right?",
                "taken_as",
                answers,
                max(stake, ALWAYS) if say.is_stated else stake,
                int(rows.sum()),
                name,
                self._values(say.position, say.spellings, say.taken_as),
            )
        )

    def _changed(self, label: str, key: str, values: list[str], taken: TakenAs) -> Answer:
        return answer(
            label,
            taken_as=self._taken_as
            | {key: self._taken_as[key] | {value[:_LONGEST]: taken for value in values}},
        )

    def _values(
        self, position: int, spellings: Mapping[str, str], taken_as: Callable[[str], TakenAs]
    ) -> list[QuestionValue]:
        rows: Counter[str] = Counter()
        for value, count in self.log.table.counts(position).items():
            rows[spellings.get(value, value)] += count
        return [
            QuestionValue(value=v[:_LONGEST], rows=n, taken_as=taken_as(v))
            for v, n in rows.most_common(MOST_VALUES)
        ]

    def _stake(self, rows: Mask) -> float:
        """Return the share by which some rows could move the number of breakdowns or their mean length."""
        counted = self._counted()
        share = float(rows.sum() / max(counted.sum(), 1))
        if not 0 < share <= WEIGHTY or (lengths := self.lengths()) is None:
            return share
        now, otherwise = (lengths[some & (lengths > 0)] for some in (counted, counted ^ rows))
        return max(share, abs(otherwise.mean() / now.mean() - 1)) if len(now) and len(otherwise) else share

    def ask_about_unheard(self, unheard: dict[int, Topic], is_known: bool, is_polled: bool) -> None:
        """Ask whether the rows that count are all breakdowns, unless a column or the header says so."""
        log, counted = self.log, self._counted()
        for position, topic in unheard.items():
            if topic is not Topic.STATUS:
                self._ask_about_objections(position, topic, counted, is_known)
        if is_known or any(say.topic is not Topic.STATUS for say in self.says):
            return
        opaque = [
            position
            for position, topic in unheard.items()
            if has_few_values(log, position, topic) and len(log.table.counts(position)) > 1
        ]
        opaque.sort(key=lambda position: (unheard[position], len(log.table.counts(position))))
        choices = [self._by_column(position) for position in opaque[:_MOST_UNHEARD]]
        shown = "; ".join(map(self._holdings, opaque[:_MOST_UNHEARD]))
        if is_polled and opaque:
            log.report.ask(
                "type_column",
                "The rows come at fixed intervals, so they look like samples, and no value was recognised as "
                f"a stop ({shown}). Name the column that tells in `type_column`, and its values that are "
                "breakdowns in `breakdown_types`. If every row is a breakdown, set `type_column` to `none`.",
                [answer("Every row is a breakdown", type_column=vocabulary.NO_COLUMN)],
            )
            return
        names = [log.columns[role].name for role in _NAMING_ROLES if role in log.columns]
        is_named = any(map(vocabulary.speaks_of_failure, names)) or (
            any(map(vocabulary.speaks_of_stops, names)) and not unheard
        )
        has_words = any(not value.isdecimal() for p in opaque for value in log.table.counts(p) if value)
        if has_words or not is_named:
            log.report.doubt(
                Doubt(
                    "column_unused" if is_named else "every_row_counted",
                    "No column says which rows are breakdowns, so all were counted."
                    + f" {shown}." * bool(shown),
                    "Is every row a breakdown?",
                    "taken_as",
                    [answer("Yes, every row is", taken_as=self._taken_as), *choices],
                    0 if is_named else 1,
                    int(counted.sum()),
                    *self._first_of(opaque),
                )
            )

    def _holdings(self, position: int) -> str:
        values = (value or "(blank)" for value, _ in self.log.table.counts(position).most_common(30))
        return f"{quoted(self.log.table.names[position])} holds {listed(values)}"

    def _first_of(self, positions: list[int]) -> tuple[str | None, list[QuestionValue]]:
        if not positions:
            return None, []
        return self.log.table.names[positions[0]], self._values(positions[0], {}, lambda _: "breakdown")

    def _by_column(self, position: int) -> Answer:
        table = self.log.table
        return answer(f"Let {quoted(table.names[position])} decide", type_column=reference(table, position))

    def _ask_about_objections(self, position: int, topic: Topic, counted: Mask, is_known: bool) -> None:
        """Point out the rows that count although a column without a say reads like no breakdown."""
        name, counts = self.log.table.names[position], self.log.table.counts(position)
        if topic is Topic.FLAG:
            is_telling = meanings.sense_of(name) is not Sense.UNKNOWN and len(counts) > 1
            odd = {value for value in counts if is_telling and not labels.is_yes(value)}
        elif is_half_of_day(counts):
            return
        else:
            sure = meanings.is_surely_no_breakdown if is_known else _reads_as_other_work
            odd = {value for value, _ in counts.most_common(_REMARKS_READ) if sure(value)}
        cells = self.log.table.cells[position]
        rows = (
            counted & np.fromiter(map(odd.__contains__, cells), bool, len(cells)) if odd else counted & False
        )
        if not rows.any():
            return
        examples = listed((value or "(blank)" for value in sorted(odd)), 3)
        read = sum(count for _, count in counts.most_common(_REMARKS_READ))
        self.log.report.doubt(
            Doubt(
                "column_unused" if is_known else "planned_work_kept",
                f"Rows with {examples} in {quoted(name)} may be no breakdowns. They were counted"
                + (", since another column calls them so." if is_known else "."),
                "Are they breakdowns?",
                "type_column",
                [answer("Yes, count them", taken_as=self._taken_as), self._by_column(position)],
                0 if is_known else self._stake(rows) * len(cells) / read,
                int(rows.sum()),
                name,
            )
        )


def _reads_as_other_work(remark: str) -> bool:
    return meanings.sense_of(remark) in (Sense.PLANNED, Sense.PAUSE) or meanings.is_surely_no_breakdown(
        remark
    )
