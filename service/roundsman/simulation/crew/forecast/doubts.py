"""Warnings about what a forecast was told. Live data is often wrong, so none of it is refused."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from roundsman.models.base import SECONDS_IN
from roundsman.models.crew.calendars import WEEK
from roundsman.models.crew.dates import date_of
from roundsman.models.crew.forecast import ForecastRequest
from roundsman.models.distributions import RandomTime
from roundsman.models.results.evaluation import ResultWarning
from roundsman.simulation.crew.forecast.present.in_hand import need_of, reach_of
from roundsman.simulation.crew.forecast.present.survival import log_survival


def doubts_about(request: ForecastRequest) -> Iterator[ResultWarning]:
    """Give each kind of warning once, with all the fields that it concerns."""
    for find in (
        _assumed_groups,
        _repeated_names,
        _conflicting_times,
        _overdue_repairs,
        _overdue_failures,
        _assumed_overtime,
        _assumed_orders,
        _assumed_cycle,
    ):
        yield from ResultWarning.once(list(find(request)))


def _assumed_groups(request: ForecastRequest) -> Iterator[ResultWarning]:
    first = request.machines[0].name
    detail = (
        f"This entry has no `group`, so it is taken to belong to the first of the {len(request.machines)}"
        f"{f', {first!r}' if first else ''}. Give its `group`, by name or index."
    )
    for field in ("down", "running") if len(request.machines) > 1 else ():
        for index, entry in enumerate(getattr(request, field)):
            if "group" not in entry.model_fields_set:
                yield ResultWarning(code="group_assumed", detail=detail, pointer=f"/{field}/{index}/group")


def _repeated_names(request: ForecastRequest) -> Iterator[ResultWarning]:
    seen = Counter[str | None]()
    for index, machine in enumerate(request.down):
        seen[machine.name] += 1
        if machine.name is not None and seen[machine.name] > 1:
            detail = (
                f"An earlier entry is also named {machine.name!r}. Each entry counts as a machine of its "
                "own, so list a machine with two open orders only once."
            )
            yield ResultWarning(code="name_repeated", detail=detail, pointer=f"/down/{index}/name")


def _conflicting_times(request: ForecastRequest) -> Iterator[ResultWarning]:
    for index, machine in enumerate(request.down):
        if 0 < machine.down_for < (machine.repaired_for or 0):
            detail = (
                f"The machine has been worked on for {machine.repaired_for:g}, and down for only "
                f"{machine.down_for:g}. Both are used as given. `repaired_for` is time on the clock, and not "
                "the sum of a team's hours."
            )
            yield ResultWarning(code="times_conflict", detail=detail, pointer=f"/down/{index}/repaired_for")


def _overdue_repairs(request: ForecastRequest) -> Iterator[ResultWarning]:
    detail = (
        "`repaired_for` is as long as the longest work that the distribution allows, or longer. So the work "
        "is taken to end as soon as somebody is on it. Give `remaining` if you know better."
    )
    for index, machine in enumerate(request.stopped):
        if not machine.repaired_for or machine.remaining:
            continue
        group = request.plant.groups[machine.group]
        modes = group.modes if machine.mode is None else [group.modes[machine.mode]]
        times = [mode.repair_time for mode in modes]
        if machine.planned_job is not None:
            times = [group.planned_jobs[machine.planned_job].duration]
        if all(_is_beyond(time, machine.repaired_for) for time in times):
            yield ResultWarning(code="overdue_repair", detail=detail, pointer=f"/down/{index}/repaired_for")


def _overdue_failures(request: ForecastRequest) -> Iterator[ResultWarning]:
    detail = (
        "This age is as long as the longest `uptime` that the distribution allows, or longer, so the machine "
        "is taken to fail at once. Check the age, and its unit."
    )
    for index, entry in enumerate(request.known_running):
        modes = request.plant.groups[entry.group].modes
        if any(age and _is_beyond(modes[mode].uptime, age) for mode, age in entry.ages.items()):
            yield ResultWarning(code="overdue_failure", detail=detail, pointer=f"/running/{index}/ages")


def _is_beyond(time: RandomTime, age: float) -> bool:
    return bool(np.isneginf(log_survival(time, age)))


def _assumed_overtime(request: ForecastRequest) -> Iterator[ResultWarning]:
    plant = request.plant
    if not any(crew.works_overtime for crew in plant.crews):
        return
    detail = (
        "This work has had less time than has passed since its crew's period ended. It is taken to be in "
        "hand as overtime. If it was put down, give `remaining` in place of `repaired_for`."
    )
    for index, (machine, reach) in enumerate(
        zip(request.stopped, reach_of(plant, request.stopped).people, strict=True)
    ):
        need = need_of(plant, machine, machine.mode or 0)
        *surely, perhaps = reach[:, plant.crews_for(need)].sum(axis=1) >= need.team_size
        if machine.is_in_hand and perhaps and not any(surely):
            yield ResultWarning(code="overtime_assumed", detail=detail, pointer=f"/down/{index}/repaired_for")


def _assumed_orders(request: ForecastRequest) -> Iterator[ResultWarning]:
    detail = (
        "The shelf is low and there is no `on_order`, so the orders are taken to go out now, with their "
        "whole `lead_time` to come. List the open orders, or give an empty list."
    )
    for index, part in enumerate(request.parts):
        if (
            part.on_hand is not None
            and part.on_order is None
            and part.on_hand <= part.stock - part.order_size
        ):
            yield ResultWarning(code="orders_assumed", detail=detail, pointer=f"/parts/{index}/on_order")


def _assumed_cycle(request: ForecastRequest) -> Iterator[ResultWarning]:
    timetable, week = request.plant.timetable, WEEK / SECONDS_IN[request.time_unit]
    if date_of(request.now) and not timetable.is_constant and timetable.cycle > week * (1 + 1e-9):
        detail = (
            "The calendars repeat over more than a week, and a date does not say where in that time the "
            "plant is. Every `cycle` is taken to have begun on the Monday of this week at 00:00."
        )
        yield ResultWarning(code="cycle_start_assumed", detail=detail, pointer="/now")
