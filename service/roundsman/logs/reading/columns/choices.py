"""The doubt about which column has a role, and how much two rival columns differ."""

from collections.abc import Sequence

import numpy as np

from roundsman.logs.doubts import Doubt, answer
from roundsman.logs.reading.cells.durations import rough_lengths
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.contents import MOMENTS, Column, Contents
from roundsman.logs.reading.columns.naming import reference
from roundsman.logs.reading.columns.vocabulary import NO_COLUMN, Role
from roundsman.logs.reading.files.table import Table
from roundsman.logs.report import quoted
from roundsman.models.logs.questions import Answer

MEANINGS: dict[Role, str] = {
    "machine": "the machine",
    "failed": "the time of the breakdown",
    "started": "the start of the repair",
    "finished": "the end of the repair",
    "duration": "the length of the repair",
    "priority": "the priority",
    "event": "the event",
    "time": "the time of the event",
    "count": "the number of breakdowns in a row",
    "type": "the type of work",
    "group": "the kind of machine",
    "mode": "the failure mode",
    "skill": "the trade",
    "cost": "the cost of parts",
}
"""The roles that a field of the form can give."""

_MOST_ANSWERS = 8
_TIME_ZONE_STEP = 900
_LENGTHS_COMPARED = 2000


def column_answers(table: Table, role: Role, columns: Sequence[Column | None]) -> list[Answer]:
    """Make an answer of each column that could have a role. None stands for no column."""
    field = f"{role}_column"
    return [
        answer(column.name or "The column without a name", **{field: reference(table, column)})
        if column
        else answer("No column", **{field: NO_COLUMN})
        for column in list(dict.fromkeys(columns))[:_MOST_ANSWERS]
    ]


def column_doubt(
    code: str, table: Table, role: Role, columns: Sequence[Column | None], why: str, stake: float
) -> Doubt:
    """Doubt a role that was given to the first of some columns. `why` ends the sentence that says so."""
    taken = columns[0]
    return Doubt(
        code,
        f"{quoted(taken.name) if taken else 'No column'} was taken for {MEANINGS[role]}{why}.",
        f"Which column holds {MEANINGS[role]}?",
        f"{role}_column",
        column_answers(table, role, columns),
        stake,
        len(table.rows),
        next((column.name for column in columns if column), None),
    )


def difference(contents: Contents, role: Role, first: Column, second: Column) -> float:
    """Return the share by which two columns for one role differ; 0 if they say the same in other ways."""
    table = contents.table
    if role in MOMENTS:
        apart = np.diff(contents.seconds([first, second]), axis=0)[0]
        if not len(apart := apart[~np.isnan(apart)]):
            return 1
        zones = np.round(np.median(apart) / _TIME_ZONE_STEP) * _TIME_ZONE_STEP
        is_same = np.isin(np.round((apart - zones) / 60) // 2, (-1, 0)) | (np.abs(apart - zones) == 3600)
        has_zone = any(vocabulary.is_named(column.name, ".*(utc|local).*") for column in (first, second))
        return float(np.mean(~is_same if has_zone else np.abs(apart) >= 60))
    if role == "duration":
        means = [
            np.nansum(rough_lengths(column.name, table.cells[column.position][:_LENGTHS_COMPARED]))
            for column in (first, second)
        ]
        return float(abs(means[1] / means[0] - 1)) if all(means) else 1
    pairs = len(set(zip(table.cells[first.position], table.cells[second.position], strict=True)))
    return 1 - min(len(table.counts(first.position)), len(table.counts(second.position))) / pairs
