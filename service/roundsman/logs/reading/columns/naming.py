"""Find the columns that a form names, and write a column so that a form finds it again."""

from itertools import chain

from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.contents import MOMENTS, Column
from roundsman.logs.reading.columns.vocabulary import Role, name_key
from roundsman.logs.reading.files.table import Table
from roundsman.logs.report import Report, quoted
from roundsman.models.logs.form import LogFitOptions

_MOST_PARTS = 20
_LONGEST_NAME = 150


def positions_named(names: list[str], wanted: str) -> list[int]:
    """Match a name exactly, or else whatever its case and accents, or else as a column's number from 1."""
    wanted, key = wanted.strip(), name_key(wanted)
    exact = [position for position, name in enumerate(names) if name == wanted]
    alike = (position for position, name in enumerate(names) if key and name_key(name) == key)
    return exact or list(alike) or [p for p in range(len(names)) if str(p + 1) == wanted]


def named_positions(names: list[str], options: LogFitOptions, report: Report) -> dict[Role, list[int]]:
    """Find the columns that the form names; none for a role that it says the log lacks."""
    found = {}
    for role, wanted in vocabulary.named_columns(options).items():
        joins = role in (*MOMENTS, "machine")
        whole = [] if wanted.lower() == vocabulary.NO_COLUMN else positions_named(names, wanted)
        parts = [positions_named(names, part) for part in wanted.split("+")[:_MOST_PARTS]] if joins else []
        is_joined = len(parts) > 1 and all(parts) and wanted not in names
        positions = list(dict.fromkeys(chain(*parts))) if is_joined else whole
        if len(whole) > 1 and role not in MOMENTS:
            detail = f"Several columns are called {quoted(wanted)}. Give the number of one, counted from 1."
            report.ask(f"{role}_column", detail)
        if positions or wanted.lower() == vocabulary.NO_COLUMN:
            found[role] = positions
        else:
            report.ask(f"{role}_column", f"There is no column {quoted(wanted)}.")
    return found


def leaves(table: Table, position: int) -> list[int]:
    """List the columns of the file from which a column was put together."""
    parts = table.joined.get(position)
    return [leaf for part in parts for leaf in leaves(table, part)] if parts else [position]


def reference(table: Table, column: Column | int) -> str:
    """Write a column for a form: by its name, or by its number where the name would not find it."""

    def written(position: int) -> str:
        name = table.names[position]
        is_usable = 0 < len(name) <= _LONGEST_NAME and name.lower() != vocabulary.NO_COLUMN
        is_clear = table.header.count(name) == 1 and (len(parts) == 1 or "+" not in name)
        return name if is_usable and is_clear else str(position + 1)

    positions = [column] if isinstance(column, int) else dict.fromkeys([column.position, column.clock])
    parts = [leaf for position in positions if position is not None for leaf in leaves(table, position)]
    return " + ".join(map(written, parts))
