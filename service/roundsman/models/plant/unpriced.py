"""Warn of costs that come out as 0 by oversight: a line's stops, and a salaried crew's overtime."""

from roundsman.models.plant.form import Plant
from roundsman.models.results.evaluation import ResultWarning


def unpriced_warnings(plant: Plant, downtime_cost: float) -> list[ResultWarning]:
    """Warn of lines whose stops cost nothing despite the request's `downtime_cost`, and of free overtime."""
    lines = [
        ResultWarning(
            code="line_unpriced",
            detail="The stops of this line cost nothing, since its groups do not take the request's "
            "`downtime_cost`. Give the line a `lost_output_cost`.",
            pointer=f"{line.pointer}/lost_output_cost",
        )
        for line in plant.lines
        if downtime_cost
        and not line.lost_output_cost
        and not any(plant.groups[station.group].downtime_cost for station in line.stations)
    ]
    crews = [
        ResultWarning(
            code="overtime_unpriced",
            detail="This crew's overtime and cover cost nothing, since `salary` pays only for rostered "
            "hours. Give `repairman_cost`, which prices them.",
            pointer=f"{crew.pointer}/repairman_cost",
        )
        for crew, wages in zip(plant.crews, plant.timetable.wages, strict=True)
        if crew.salaries and (crew.works_overtime or (crew.absence and crew.cover)) and not wages.any()
    ]
    return [*ResultWarning.once(lines), *ResultWarning.once(crews)]
