"""Read an asset list: a table with a row for each machine, which gives its name and perhaps its group."""

import re
from collections.abc import Iterable

from roundsman.logs.reading.cells.labels import is_total
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.joined import join_machine
from roundsman.logs.reading.columns.naming import positions_named
from roundsman.logs.reading.files.source import open_log
from roundsman.logs.reading.files.table import Table, read_table
from roundsman.logs.report import Report, listed, quoted, refusal
from roundsman.models.base import no_progress
from roundsman.models.logs.form import LogFitRequest
from roundsman.models.logs.reading import LogColumns
from roundsman.models.problems import RoundsmanError

_GROUP_WORDS = re.compile(r"type|group|class|categor|kind|family|model", re.IGNORECASE)


def machine_key(name: str) -> str:
    """Make equal the spellings of a name that differ in case, punctuation or leading zeros."""
    return " ".join(part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", name.casefold())) or name


def read_assets(
    request: LogFitRequest, logged: Iterable[str], columns: LogColumns, report: Report
) -> dict[str, str]:
    """Give the group of each listed machine, by its name. The group is empty where the list names none.

    The column of names is the one that holds the most of the `logged` machines.
    """
    table, keys = _table(request, columns), set(map(machine_key, logged))
    _join_like_the_log(table, columns.machine or "")
    matches = {
        position: len(keys.intersection(map(machine_key, table.counts(position)))) for position in table.cells
    }
    position = max(matches, key=matches.__getitem__)
    if not matches[position]:
        detail = (
            f"No column of the asset list holds a machine of the log, such as {listed(logged, 3)}. Its "
            f"columns are {listed(table.header, 30)}. Name the machines as the log does."
        )
        raise refusal("assets", detail)
    group = _group_column(table, position, columns)
    machines = _machines(table, position, group, keys)
    groups = "It gives no groups." if group is None else f"Their groups are in {quoted(table.names[group])}."
    detail = f"The asset list names {len(machines):,} machines in {quoted(table.names[position])}. {groups}"
    report.warn("assets_read", detail, "assets")
    return machines


def _machines(table: Table, of_names: int, of_groups: int | None, logged_keys: set[str]) -> dict[str, str]:
    """Take each name once, without totals and captions. A header that reads like a machine is one."""
    header, names = table.names[of_names], table.cells[of_names]
    rows = list(zip(names, [""] * len(names) if of_groups is None else table.cells[of_groups], strict=True))
    is_numbered_alike = not header.isdigit() and _pattern(header) in set(map(_pattern, set(names) - {header}))
    if is_numbered_alike or (machine_key(header) in logged_keys and not header.isdigit()):
        rows.insert(0, (header, "" if of_groups is None else table.names[of_groups]))
    machines: dict[str, tuple[str, str]] = {}
    for name, group in rows:
        is_caption = is_total(name) or (name == header and "machine" in vocabulary.ranks(name))
        if name and (not is_caption or machine_key(name) in logged_keys):
            machines.setdefault(name.casefold(), (name, group))
    return dict(machines.values())


def _table(request: LogFitRequest, columns: LogColumns) -> Table:
    """Read the list as a log is read, with none of the log's options, and blame `assets` for its faults."""
    report = Report()
    try:
        source = open_log(LogFitRequest(file=request.assets or b""), report)
        table = read_table(
            source, [*(columns.machine or "").split(" + "), columns.group or ""], report, no_progress
        )
    except RoundsmanError as error:
        detail = f"The asset list cannot be read. {error} (`encoding` and `sheet` apply only to the log.)"
        is_large = error.problem.kind == "too-large"
        raise RoundsmanError.of("too-large" if is_large else "invalid-request", detail, "/assets") from None
    if not table.rows:
        raise refusal("assets", "The asset list has no rows below its header. Give a row for each machine.")
    return table


def _pattern(name: str) -> str:
    return re.sub(r"\d+", "0", name.casefold())


def _join_like_the_log(table: Table, machine_column: str) -> None:
    """Where the log names a machine by several columns, such as `Line + Machine`, join the same ones here."""
    parts = positions_named(table.header, machine_column) if " + " in machine_column else []
    if len(parts) > 1 and table.cells.keys() >= set(parts):
        join_machine(table, parts)


def _group_column(table: Table, of_names: int, columns: LogColumns) -> int | None:
    """Take the column named as the log's groups are, or as a group is, or else the only other one."""
    others = [position for position in table.cells if position != of_names and any(table.cells[position])]
    for is_named in (
        lambda name: columns.group and vocabulary.name_key(name) == vocabulary.name_key(columns.group),
        lambda name: "group" in vocabulary.ranks(name),
        lambda name: "type" in vocabulary.ranks(name) or _GROUP_WORDS.search(name),
    ):
        if found := [position for position in others if is_named(table.names[position])]:
            return min(found, key=lambda position: len(table.counts(position)))
    sorts_machines = len(others) == 1 and 2 * len(table.counts(others[0])) <= len(table.rows)
    return others[0] if sorts_machines and not any(map(str.isdigit, table.counts(others[0]))) else None
