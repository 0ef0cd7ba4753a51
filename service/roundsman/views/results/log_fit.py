"""The fit of a log: how it was read, what it shows, and the distributions that fit it best."""

from collections.abc import Iterator
from typing import Any

from pydantic import TypeAdapter

from roundsman.models.distributions import Distribution
from roundsman.views.questions import question_lines
from roundsman.views.view import Block, Document, Row, View, figure_list, table
from roundsman.views.words import figure

_FITTED_TIMES = ("interarrival_time", "uptime", "repair_time")
_COUNTED_CODES = ("planned_work", "no_repair", "no_stop")
"""Rows that were skipped for these reasons are summed up in `counted`."""
OLDER_REQUEST_WARNINGS = (
    *("working_time", "use_plant", "crew_raised", "request_missing", "request_disagrees"),
    "repairs_differ_by_priority",
)
"""The codes that only explain the queue, repairman and replay requests, where there is a `requests.plant`."""


def warnings_worth_showing(result: Document) -> list[Document]:
    """Leave out the warnings that repeat a question, and those that only explain the three older requests."""
    older = OLDER_REQUEST_WARNINGS if result["requests"].get("plant") else ()
    asked = {question["code"] for question in result.get("questions", ())}
    return [warning for warning in result["warnings"] if warning["code"] not in (*older, *asked)]


def plant_rows(result: Document) -> list[Row]:
    """Give a row for each failure mode of `requests.plant`, or for each group that has no modes."""
    distributions: TypeAdapter[Distribution] = TypeAdapter(Distribution)
    return [
        {
            "group": group.get("name"),
            "count": group["count"],
            "failure_mode": None if mode is group else mode["name"],
            "mean_uptime": distributions.validate_python(mode["uptime"]).mean_time,
            "mean_repair_time": distributions.validate_python(mode["repair_time"]).mean_time,
            "job_cost": mode.get("job_cost", group.get("job_cost")),
            "skill": mode.get("skill", group.get("skill")),
        }
        for group in (result["requests"].get("plant") or {}).get("machines", ())
        for mode in group.get("failure_modes") or [group]
    ]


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
        if closed := calendar.get("closed_dates"):
            days = (" to ".join(dict.fromkeys((one["from"], one["to"]))) for one in closed)
            yield f"Closed: {', '.join(days)}."
        if weeks := calendar.get("weeks_per_year"):
            yield f"Open for {weeks:g} weeks a year."
    observed = {
        "breakdowns": result["breakdowns"],
        "incomplete_breakdowns": result.get("incomplete_breakdowns") or None,
        "machines": result["machines"],
        **result["observed"],
    }
    yield from figure_list(observed, (name for name in observed if name != "mean_wait_to_start"))
    fits = [
        {"time_of": name, "best": _distribution(fit["best"])}
        | {key: fit[key] for key in ("count", "mean", "cv")}
        for name in _FITTED_TIMES
        if (fit := result[name])
    ]
    yield from table(fits, ("time_of", "count", "mean", "cv", "best"))
    if plant := plant_rows(result):
        yield from table(plant, list(plant[0]), title="The plant:")
    changes = result.get("changes") or []
    yield from table(changes, ("pointer", "before", "after", "beyond_chance"), title="Changes to your plant:")
    counted, check = result.get("counted", []), result.get("check") or []
    yield from table(counted, ("column", "value", "rows", "taken_as"), title="What counted as a breakdown:")
    yield from table(check, ("measure", "observed", "predicted", "agrees"), title="The plant beside the log:")
    faulty = [row for row in rows["skipped"] if not (counted and row["code"] in _COUNTED_CODES)]
    yield from table(faulty, ("row", "detail"), title="Skipped rows:")
    yield from question_lines(result.get("questions", ()))
    if result.get("settled"):
        yield from ("", "Settled: there is no open question.")
    yield from ("", "--json adds every fit, and `requests.plant`, which is ready to run.")


def _distribution(fields: Document) -> str:
    def parameter(value: Any) -> str:
        return " ".join(map(figure, value)) if isinstance(value, list) else figure(value)

    listed = [
        f"{name} {parameter(value)}" for name, value in fields.items() if name not in ("type", "samples")
    ]
    return ", ".join([fields["type"], *listed])


LOG_FIT = View(_report)
