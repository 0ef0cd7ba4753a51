"""The fit of a log: how it was read, what it shows, and the distributions that fit it best."""

from collections.abc import Iterator
from typing import Any

from roundsman.views.view import Block, Document, View, figure_list, table
from roundsman.views.words import figure

_FITTED_TIMES = ("interarrival_time", "uptime", "repair_time")


def _report(result: Document) -> Iterator[Block]:
    rows = result["rows"]
    yield f"Used {rows['used']:,} of {rows['read']:,} rows."
    read = (f"{role} = {figure(name)}" for role, name in result["columns"].items() if name is not None)
    yield f"Read as: {', '.join(read)}."
    observed = {"breakdowns": result["breakdowns"], "machines": result["machines"], **result["observed"]}
    yield from figure_list(observed, observed)
    fits = [
        {**fit, "time_of": name, "best": _distribution(fit["best"])}
        for name in _FITTED_TIMES
        if (fit := result[name])
    ]
    yield from table(fits, ("time_of", "count", "mean", "cv", "best"))
    yield from table(rows["skipped"], ("row", "detail"), title="Skipped rows:")
    yield from ("", "--json adds every fit, and requests that are ready to run.")


def _distribution(fields: Document) -> str:
    def parameter(value: Any) -> str:
        return " ".join(map(figure, value)) if isinstance(value, list) else figure(value)

    listed = [
        f"{name} {parameter(value)}" for name, value in fields.items() if name not in ("type", "samples")
    ]
    return ", ".join([fields["type"], *listed])


LOG_FIT = View(_report)
