"""An evaluation: a row for the plant, and then one for each of its groups, classes, stations or crews."""

from collections.abc import Iterator

from roundsman.views.view import MARGIN, Block, Document, Row, View, figure_list, table, warning_codes

_SCOPES = {
    "groups": "group",
    "classes": "class",
    "stations": "station",
    "failure_modes": "failure_mode",
    "planned_work": "planned_work",
    "crews": "crew",
}
_PART_COLUMNS = ("index", "name", "availability", "mean_wait", "mean_downtime", "machines_down")
_DETAILS = {
    "failure_mode": (
        "Failure modes:",
        ("group", "name", "breakdown_rate", "mean_wait", "mean_downtime", "cost.downtime", "cost.materials"),
    ),
    "planned_work": (
        "Planned work:",
        ("group", "name", "done_share", "mean_wait_to_start", "cost.downtime", "cost.materials"),
    ),
    "crew": ("Crews:", ("index", "name", "utilization", "cost.labor")),
}


def evaluation_rows(evaluation: Document) -> Iterator[Row]:
    """List the plant and its parts. The column `scope` tells which a row is.

    A group is followed by its failure modes and its planned work, which name its index in the column `group`.
    """
    yield {"scope": "plant", "index": None, "name": None, **plant_row(evaluation)}
    provenance = _provenance(evaluation)
    for row in _part_rows(evaluation["measures"], evaluation["margins"] or {}, {}):
        yield row | provenance


def _part_rows(measures: Document, margins: Document, owner: Row) -> Iterator[Row]:
    for field, scope in _SCOPES.items():
        for index, part in enumerate(measures.get(field) or ()):
            its_margins = margins[field][index] if margins.get(field) else {}
            row = flatten(part, its_margins)
            if scope == "crew":  # Its cost is a plain number, which belongs under the plant's cost of labor.
                row = {name.replace("cost", "cost.labor"): cell for name, cell in row.items()}
            yield {"scope": scope, "index": index, **owner, **row}
            yield from _part_rows(part, its_margins, {scope: index})


def plant_row(evaluation: Document) -> Row:
    """Give the figures of the whole plant, and how they were obtained."""
    return flatten(evaluation["measures"], evaluation["margins"] or {}) | _provenance(evaluation)


def flatten(measures: Document, margins: Document, prefix: str = "") -> Row:
    """Name each figure by its path, and follow it with its margin. Lists are left out."""
    row: Row = {}
    for name, value in measures.items():
        if isinstance(value, dict):
            row |= flatten(value, margins.get(name) or {}, f"{prefix}{name}.")
        elif isinstance(value, str):
            row[name] = value
        elif isinstance(value, int | float):
            row[prefix + name] = value
            if margins.get(name) is not None:
                row[prefix + name + MARGIN] = margins[name]
    return row


def evaluation_report(evaluation: Document) -> Iterator[Block]:
    """Show the plant's figures, and the main ones of its parts."""
    plant, *parts = evaluation_rows(evaluation)
    yield from figure_list(
        plant, [name for name in plant if name.partition(".")[0] in evaluation["measures"]]
    )
    main_parts = [row for row in parts if row["scope"] not in _DETAILS]
    if len(main_parts) > 1:
        yield from table(main_parts, _PART_COLUMNS)
    for scope, (title, columns) in _DETAILS.items():
        yield from table([row for row in parts if row["scope"] == scope], columns, title)


def _provenance(evaluation: Document) -> Row:
    confidence = (evaluation["simulation"] or {}).get("confidence")
    return {"method": evaluation["method"], "confidence": confidence, "warnings": warning_codes(evaluation)}


EVALUATION = View(evaluation_report, evaluation_rows, lambda result: [result])
