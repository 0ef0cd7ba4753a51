"""An evaluation: a row for the plant, and then one for each of its groups, classes or stations."""

from collections.abc import Iterator

from roundsman.views.view import MARGIN, Block, Document, Row, View, figure_list, table, warning_codes

_SCOPES = {"groups": "group", "classes": "class", "stations": "station"}
_PART_COLUMNS = ("index", "name", "availability", "mean_wait", "mean_downtime", "machines_down")


def evaluation_rows(evaluation: Document) -> Iterator[Row]:
    """List the plant and its parts. The column `scope` tells which a row is."""
    measures, margins = evaluation["measures"], evaluation["margins"] or {}
    yield {"scope": "plant", "index": None, "name": None, **plant_row(evaluation)}
    for field, scope in _SCOPES.items():
        for index, part in enumerate(measures.get(field) or ()):
            figures = flatten(part, margins[field][index] if margins else {})
            yield {"scope": scope, "index": index, **figures, **_provenance(evaluation)}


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
    if len(parts) > 1:
        yield from table(parts, _PART_COLUMNS)


def _provenance(evaluation: Document) -> Row:
    confidence = (evaluation["simulation"] or {}).get("confidence")
    return {"method": evaluation["method"], "confidence": confidence, "warnings": warning_codes(evaluation)}


EVALUATION = View(evaluation_report, evaluation_rows, lambda result: [result])
