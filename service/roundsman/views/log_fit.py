"""The fit of a log: how it was read, what it shows, and the distributions that fit it best."""

from collections.abc import Iterator
from typing import Any

from roundsman.views.view import Block, Document, View, figure_list, table
from roundsman.views.words import figure

_FITTED_TIMES = ("interarrival_time", "uptime", "repair_time")
_COUNTED_CODES = ("planned_work", "no_repair", "no_stop")
"""Rows that were skipped for these reasons are summed up in `counted`."""


def _report(result: Document) -> Iterator[Block]:
    rows = result["rows"]
    yield f"Used {rows['used']:,} of {rows['read']:,} rows."
    read = (f"{role} = {figure(name)}" for role, name in result["columns"].items() if name is not None)
    yield f"Read as: {', '.join(read)}."
    if calendar := result.get("calendar"):
        hours = (
            f"{name} {calendar[f'{name}_hours_per_week']:g} ({calendar[f'{name}_source']})"
            for name in ("production", "crew")
        )
        yield f"Hours a week: {', '.join(hours)}."
    observed = {"breakdowns": result["breakdowns"], "machines": result["machines"], **result["observed"]}
    yield from figure_list(observed, (name for name in observed if name != "mean_wait_to_start"))
    fits = [
        {"time_of": name, "best": _distribution(fit["best"])}
        | {key: fit[key] for key in ("count", "mean", "cv")}
        for name in _FITTED_TIMES
        if (fit := result[name])
    ]
    yield from table(fits, ("time_of", "count", "mean", "cv", "best"))
    counted, check = result.get("counted", []), result.get("check") or []
    yield from table(counted, ("column", "value", "rows", "taken_as"), title="What counted as a breakdown:")
    yield from table(check, ("measure", "observed", "predicted", "agrees"), title="The plant beside the log:")
    faulty = [row for row in rows["skipped"] if not (counted and row["code"] in _COUNTED_CODES)]
    yield from table(faulty, ("row", "detail"), title="Skipped rows:")
    yield from ("", "--json adds every fit, and requests that are ready to run.")


def _distribution(fields: Document) -> str:
    def parameter(value: Any) -> str:
        return " ".join(map(figure, value)) if isinstance(value, list) else figure(value)

    listed = [
        f"{name} {parameter(value)}" for name, value in fields.items() if name not in ("type", "samples")
    ]
    return ", ".join([fields["type"], *listed])


LOG_FIT = View(_report)
