"""Put a log's uptimes and repair times into the user's own plant, and say what has changed."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from roundsman.logs.plant.groups import GroupWriter
from roundsman.logs.plant.inventory import UNNAMED, named_kinds
from roundsman.logs.reading.breakdowns import Indices
from roundsman.logs.report import Report, listed, quoted
from roundsman.models.crew.calendars import Calendar
from roundsman.models.crew.machines import FailureMode, MachineGroup
from roundsman.models.crew.repairman import RepairmanRequest
from roundsman.models.distributions import Distribution
from roundsman.models.logs.fit import Change

_OTHER_HOURS = 0.02


class _Match(NamedTuple):
    """A group without modes, or a mode, of the user's plant, with the log's breakdowns of it."""

    pointer: str
    before: MachineGroup | FailureMode
    fields: dict[str, Any]
    """Its place in the new request."""
    group: int
    """The log's number of the group."""
    rows: Indices


def refit(
    plant: RepairmanRequest, writer: GroupWriter, report: Report
) -> tuple[dict[str, Any], list[Change]]:
    """Return the fields of the new request, and its changes. The writer must have the plant's time unit."""
    document, fleet = plant.model_dump(), writer.fleet
    numbers = {name.casefold(): number for number, name in enumerate(fleet.group_names)}
    is_sole = len(plant.machines) == len(fleet.group_names) == 1
    matches, kept, unused, used = [], [], [], set()
    for index, (group, fields) in enumerate(zip(plant.machines, document["machines"], strict=True)):
        name, pointer = group.name or f"group {index + 1}", f"/machines/{index}"
        number = 0 if is_sole else numbers.get(name.strip().casefold())
        if number is None:
            kept.append(name)
            continue
        used.add(number)
        _check_size_and_hours(name, group, plant, writer, number, report)
        rows = writer.rows_of(fleet.breakdowns, number)
        if group.failure_modes is None:
            found = {name: _Match(pointer, group, fields, number, rows)}
        else:
            of_mode, strays = _rows_by_mode([mode.name for mode in group.failure_modes], rows, writer)
            unused += [f"{name}: {stray}" for stray in strays]
            found = {
                f"{name}: {mode.name}": _Match(
                    f"{pointer}/failure_modes/{place}", mode, fields["failure_modes"][place], number, own
                )
                for place, (mode, own) in enumerate(zip(group.failure_modes, of_mode, strict=True))
            }
        matches += [match for match in found.values() if match.rows.size]
        kept += [label for label, match in found.items() if not match.rows.size]
    unused += [name or "all machines" for number, name in enumerate(fleet.group_names) if number not in used]
    _warn_of_unmatched(kept, unused, report)

    for match in matches:
        writer.add_times(match.fields, match.group, match.rows)
    writer.fit_times()
    changes = [
        _change(match, key, len(match.rows) if key == "uptime" else writer.count_complete(match.rows))
        for key in ("uptime", "repair_time")
        for match in matches
        if not isinstance(match.fields[key], dict)  # A mode with no complete repair keeps its repair time.
    ]
    return document, changes


def _rows_by_mode(names: list[str], rows: Indices, writer: GroupWriter) -> tuple[list[Indices], list[str]]:
    """Give each mode its rows, and name the log's modes that are left over.

    A fit names a mode with its skill where that tells it from another, and pools rare ones as `other`. So a
    row goes to the first of these names that the plant has.
    """
    cells, skills = writer.fleet.breakdowns.of.labels.get("mode"), writer.skills[0]
    if not rows.size or (cells is None and len(names) == 1):
        return [rows] * len(names), []
    places = {name.strip().casefold(): place for place, name in enumerate(names)}
    logged, numbers = named_kinds([cells[row] if cells else "" for row in rows.tolist()])
    of_kind = defaultdict(list)
    for number, row in zip(numbers.tolist(), rows.tolist(), strict=True):
        of_kind[logged[number], skills[row] if skills else ""].append(row)
    found: list[list[int]] = [[] for _ in names]
    strays = []
    for (name, skill), own in of_kind.items():
        tried = (f"{name} ({skill})", name, f"{UNNAMED} ({skill})", skill, UNNAMED)
        place = next((places[key] for key in map(str.casefold, tried) if key and key in places), None)
        if place is None:
            strays.append(name)
        else:
            found[place] += own
    return [np.array(own, np.intp) for own in found], strays


def _change(match: _Match, key: str, count: int) -> Change:
    """Compare two means on a logarithmic scale, on which that of n times has a standard error of cv / √n."""
    before: Distribution = getattr(match.before, key)
    after: Distribution = match.fields[key]
    cv = math.sqrt(max(after.squared_cv, 0))
    margin = special.stdtrit(count - 1, 0.975) * cv / math.sqrt(count) if count > 1 else math.inf
    low, high = sorted((before.mean_time, after.mean_time))
    return Change(
        pointer=f"{match.pointer}/{key}",
        before=before.mean_time,
        after=after.mean_time,
        beyond_chance=bool(low < high * math.exp(-max(margin, 1e-9))),
    )


def _hours_a_week(calendar: Calendar | None, plant: RepairmanRequest) -> float:
    if calendar is None:
        return 168
    covered = reached = 0.0
    for start, end in sorted(span for period in calendar.periods for span in period.spans(plant.time_unit)):
        covered += max(end - max(start, reached), 0)
        reached = max(reached, end)
    return 168 * covered / calendar.length(plant.time_unit)


def _check_size_and_hours(
    name: str, group: MachineGroup, plant: RepairmanRequest, writer: GroupWriter, number: int, report: Report
) -> None:
    """Warn of what keeps the user's group from breaking down as often as the log's."""
    logged = int(np.sum(writer.fleet.groups == number))
    if not group.count <= logged <= group.count + group.spares:
        detail = (
            f"{quoted(name)} has {group.count:,} machines in `plant`, and its uptime was fitted on the "
            f"{logged:,} that are known to the log. Its breakdown rate differs from the log's in that ratio. "
            "If the others ran without a breakdown, give `machine_count` or `assets`."
        )
        report.warn("plant_disagrees", detail, "plant")
    hours, logged_hours = (
        _hours_a_week(group.production or plant.production, plant),
        writer.hours.production.hours,
    )
    if abs(hours / logged_hours - 1) > _OTHER_HOURS:
        detail = (
            f"{quoted(name)} produces for {hours:g} hours a week in `plant`, and its uptime was fitted on "
            f"{logged_hours:g}. Its breakdown rate differs from the log's in that ratio. If the log's hours "
            "are wrong, set `production_hours`."
        )
        report.warn("plant_disagrees", detail, "plant")


def _warn_of_unmatched(kept: list[str], unused: list[str], report: Report) -> None:
    if kept:
        detail = f"No breakdown of the log matches {listed(kept)} by name. Their times in `plant` were kept."
        report.warn("not_matched", detail, "plant")
    if unused:
        detail = (
            f"Nothing in `plant` matches the log's {listed(unused)} by name, so it lacks their breakdowns."
        )
        report.warn("not_matched", detail, "plant")
