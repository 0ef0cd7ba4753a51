"""What a log says has happened, on the plant's own clocks: its stops, its machines, and its hours."""

from dataclasses import dataclass, replace

import numpy as np

from roundsman.logs.calendars import closures, working_time
from roundsman.logs.calendars.week import ALWAYS
from roundsman.logs.calendars.working_time import Hours
from roundsman.logs.plant.inventory import Inventory, take_inventory
from roundsman.logs.reading.breakdowns import Breakdowns
from roundsman.logs.reading.cells.timestamps import DAY
from roundsman.logs.reading.reader import Reading, read_log
from roundsman.logs.report import Report, refusal
from roundsman.models.base import Floats, Progress
from roundsman.models.logs.form import LogFitRequest

_NEED_DATES = ("production_hours", "crew_hours", "closed_dates")


@dataclass(frozen=True)
class History:
    """A log whose hours and closed days are known. Where any clock stops, times are on the plant's own."""

    reading: Reading
    inventory: Inventory | None
    hours: Hours
    breakdowns: Breakdowns
    """The complete ones. Their repair times leave out the pauses in which the crew was away."""
    incomplete: Breakdowns
    planned: Breakdowns | None
    weeks_per_year: float | None

    @property
    def stops(self) -> list[Breakdowns]:
        """The complete breakdowns, and then any planned jobs."""
        return [self.breakdowns] if self.planned is None else [self.breakdowns, self.planned]

    @property
    def failed(self) -> Floats:
        """The time of every breakdown, the complete ones first."""
        return np.append(self.breakdowns.failed, self.incomplete.failed)

    @property
    def machine_count(self) -> int | None:
        """The size of the fleet, if it is known."""
        return self.inventory.size if self.inventory else None


def read_history(request: LogFitRequest, report: Report, progress: Progress) -> History:
    """Read a log and its asset list, and settle the plant's hours and closed days."""
    stated = working_time.stated_hours(request, report)
    reading = read_log(request, report, progress)
    inventory = take_inventory(reading, request, report)
    logged = [reading.breakdowns, reading.incomplete, *filter(None, [reading.planned])]
    if reading.is_elapsed:
        for name in _NEED_DATES:
            if (getattr(request, name) or "none").lower() not in ("none", "24/7"):
                detail = f"The log's times are elapsed numbers, which tell no day or hour. Remove `{name}`."
                raise refusal(name, detail)
        return History(
            reading, inventory, Hours(), reading.breakdowns, reading.incomplete, reading.planned, None
        )

    on_wall = [working_time.on_the_wall(stops, reading.local_time) for stops in logged]
    failed, machines = np.sort(np.append(on_wall[0].failed, on_wall[1].failed)), inventory and inventory.size
    hours = working_time.find_hours([on_wall[0], *on_wall[2:]], failed, machines or None, stated, report)
    hours = hours.closed_on(
        closures.find_closures(on_wall[0], failed, machines or None, hours.production, request, report)
    )
    if np.ptp(failed) and hours.production.closures and not np.ptp(hours.production.clock(failed[[0, -1]])):
        raise refusal(
            "closed_dates", "These dates cover the whole log. List only the days without production."
        )
    breakdowns, incomplete, *planned = logged if hours.never_stop else on_wall
    jobs = _on_open_days(planned[0], hours, report) if planned else None
    return History(
        reading,
        inventory,
        hours,
        working_time.with_crew_time(breakdowns, hours),
        replace(incomplete, failed_has_only_dates=breakdowns.failed_has_only_dates),
        jobs and working_time.with_crew_time(jobs, hours),
        closures.weeks_per_year(hours.production, failed),
    )


def _on_open_days(planned: Breakdowns, hours: Hours, report: Report) -> Breakdowns | None:
    """Leave out the planned jobs of a shutdown, which are no part of the work of an ordinary week."""
    if not hours.production.closures:
        return planned
    clock = ALWAYS.closed_on(hours.production.closures).clock
    days = (planned.failed if planned.started is None else planned.started) // DAY * DAY
    is_open = clock(days + DAY) > clock(days)
    if closed := int(np.sum(~is_open)):
        detail = f"{closed:,} planned jobs began on closed days. `requests.plant` does not allow for them."
        report.warn("work_while_closed", detail, "closed_dates")
    return planned.take(np.flatnonzero(is_open)) if is_open.any() else None
