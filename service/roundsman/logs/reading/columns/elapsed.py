"""Recognise a log whose times are numbers that count from some moment, as a meter or a simulator writes."""

import re

import numpy as np

from roundsman.logs.doubts import answer
from roundsman.logs.reading.cells.durations import SECONDS, rough_lengths, unit_in_name, unit_named
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.contents import MOMENTS, Contents
from roundsman.logs.reading.columns.vocabulary import Role
from roundsman.logs.report import Report, quoted
from roundsman.models.base import TimeUnit
from roundsman.models.logs.form import LogFitOptions

_UNIX_TIMES = 6e8
_ROWS_COMPARED = 5000


def elapsed_columns(
    contents: Contents, named: dict[Role, list[int]], options: LogFitOptions, report: Report
) -> tuple[dict[int, dict[Role, int]], TimeUnit | None]:
    """Find the columns of elapsed times, each with the ranks of its roles, and their unit.

    There are none if the log has dates, unless the form says otherwise.
    """
    names = contents.table.names
    stated = [position for role in MOMENTS for position in named.get(role, ())]
    if any(len(named.get(role, ())) > 1 for role in MOMENTS):
        return {}, None
    if not options.clock_unit and any(map(contents.holds_written_dates, stated or contents.table.cells)):
        return {}, None
    taken = {position for positions in named.values() for position in positions}
    ranks = {p: _moment_ranks(names[p]) for p in contents.table.cells if p in stated or p not in taken}
    found = {p: roles for p, roles in ranks.items() if (roles or p in stated) and contents.holds_numbers(p)}
    first = next((p for p in found if p in stated or _counts_up(contents, p)), None)
    if first is None:
        if options.clock_unit:
            detail = (
                "No column of elapsed times was found. Name it in `failed_column`, or leave `clock_unit` out."
            )
            report.ask("clock_unit", detail)
        return {}, None
    unit = options.clock_unit or unit_in_name(names[first])
    could_be_dates = not options.clock_unit and contents.holds_dates(first)  # Serial dates, or Unix time.
    if could_be_dates and (
        unit is None or np.nanmin(rough_lengths("s", contents.sample(first))) > _UNIX_TIMES
    ):
        return {}, None
    if unit is None:
        report.ask(
            "clock_unit",
            f"{quoted(names[first])} holds numbers, not dates. If they are elapsed times, set `clock_unit`.",
            [answer(f"They are {name}s", clock_unit=name) for name in SECONDS],
        )
    clocks = {p: roles for p, roles in found.items() if p in stated or _counts_up(contents, p)}
    return clocks, unit or "hour"


def _moment_ranks(name: str) -> dict[Role, int]:
    """Rank the moments that a name could stand for, once its unit is taken away."""
    words = re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name))
    bare = " ".join(word for word in words if not unit_named(word) and word.lower() not in ("in", "elapsed"))
    return {role: rank for role, rank in vocabulary.ranks(bare).items() if role in MOMENTS}


def _counts_up(contents: Contents, position: int) -> bool:
    """Tell readings of a clock, which mostly rise or mostly fall down the file, from lengths."""
    steps = np.diff(rough_lengths("s", contents.table.cells[position][:_ROWS_COMPARED]))
    rises, falls = np.sum(steps > 0), np.sum(steps < 0)
    return bool(max(rises, falls) > 2.5 * min(rises, falls) + 1)
