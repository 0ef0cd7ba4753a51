"""Phrases that the warnings of several decisions share."""

from collections.abc import Sequence
from typing import Any

from roundsman.models.results.evaluation import Evaluation, ResultWarning

_MOST_LISTED = 10


def warnings_of(result: Evaluation[Any], option: str) -> list[ResultWarning]:
    """Repeat an option's warnings for the top of a result, saying which option they concern."""
    return [
        warning.model_copy(update={"detail": f"With {option}: {warning.detail}"})
        for warning in result.warnings
    ]


def listing(items: Sequence[str]) -> str:
    """Join the first few of some items, and count the others."""
    more = f" and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + more
