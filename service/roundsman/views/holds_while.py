"""How far the inputs may be off before the advice changes, in a report and in a row."""

from collections.abc import Iterator

from roundsman.views.view import Block, Document, Row, table

_OPEN_ENDS = {"low": "below 0.25", "high": "above 4"}


def holds_while_cells(result: Document) -> Row:
    """Name each bound by its path. An empty cell means no bound between 1/4 and 4."""
    return {
        f"holds_while.{name}.{side}": bounds[side] for name, bounds in _found(result) for side in _OPEN_ENDS
    }


def holds_while_report(result: Document) -> Iterator[Block]:
    """Show the bounds of each kind of input."""
    rows = [
        {"input": name}
        | {side: f"{bounds[side]:.4g}" if bounds[side] else end for side, end in _OPEN_ENDS.items()}
        for name, bounds in _found(result)
    ]
    yield from table(
        rows, ("input", "low", "high"), "The advice holds while inputs are off by these factors:"
    )


def _found(result: Document) -> list[tuple[str, Document]]:
    return [(name, bounds) for name, bounds in (result.get("holds_while") or {}).items() if bounds]
