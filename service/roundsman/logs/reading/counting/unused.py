"""Warn of the columns that could have decided what is a breakdown, and did not."""

from roundsman.logs.reading.breakdowns import Log
from roundsman.logs.reading.cells import labels
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.counting.values import Values
from roundsman.logs.reading.files.table import FEW_VALUES
from roundsman.logs.report import listed, quoted

_MOST_WARNINGS = 8
_CURE = "name it in `type_column`, and its values that are breakdowns in `breakdown_types`"


def mention_unused(log: Log, values: Values, unused: list[int], asks: bool) -> None:
    """Name each column with few values that had no say. If the log is polled and none had, ask."""
    names = log.table.names
    status = log.columns["status"].position if "status" in log.columns else None
    rest = [p for p in unused if values.has_few_values(p) and not values.describes_machines(p)]
    if asks and rest:
        shown = "; ".join(f"{quoted(names[p])} holds {_listed_values(log, p)}" for p in rest[:_MOST_WARNINGS])
        log.report.ask(
            "type_column",
            f"The rows come at fixed intervals, so they look like samples, and no value was recognised as "
            f"a stop ({shown}). Choose the column that tells: {_CURE}. If every row is a breakdown, set "
            "`type_column` to `none`.",
        )
    if "mode" in log.columns and "type" in log.columns:  # It is used, and the type column has decided.
        rest = [p for p in rest if p != log.columns["mode"].position or _rules_out(log, p)]
    remarks = [] if "type" in log.columns else [p for p in unused if _warned_of_remarks(log, p)]
    rest = [position for position in rest if position != status and position not in remarks]
    for position in rest[:_MOST_WARNINGS]:
        detail = f"{quoted(names[position])} holds {_listed_values(log, position)}, and left no row out."
        log.report.warn(
            "column_unused", f"{detail} If it tells breakdowns from the rest, {_CURE}.", "type_column"
        )
    if more := rest[_MOST_WARNINGS:]:
        detail = f"{listed((names[p] for p in more), 100)} have few values too, which `logs/preview` lists."
        log.report.warn(
            "column_unused", f"{detail} If one tells breakdowns from the rest, {_CURE}.", "type_column"
        )


def _rules_out(log: Log, position: int) -> bool:
    """Tell whether a row that the type column counts has a value that reads like no breakdown."""
    types = log.cells("type") or []
    pairs = set(zip(types, log.table.cells[position], strict=True))
    return any(labels.is_surely_no_breakdown(value) and not labels.kind_of(kind) for kind, value in pairs)


def _listed_values(log: Log, position: int) -> str:
    return listed((value or "(blank)" for value, _ in log.table.counts(position).most_common()), FEW_VALUES)


def _warned_of_remarks(log: Log, position: int) -> bool:
    """Free text is too unsure a ground for leaving rows out, as "Inspection camera dead" shows."""
    name, counts = log.table.names[position], log.table.counts(position)
    planned = list(filter(labels.begins_as_planned, counts)) if vocabulary.is_remark(name) else []
    if planned:
        detail = (
            f"{sum(counts[value] for value in planned):,} rows read like planned work in {quoted(name)}, "
            f"such as {listed(planned, 3)}. They were kept. To leave them out, name that column in "
            "`type_column`."
        )
        log.report.warn("planned_work_kept", detail, "type_column")
    return bool(planned)
