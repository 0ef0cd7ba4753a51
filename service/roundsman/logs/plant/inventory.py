"""Which machines a plant has: those that the log names, those of an asset list, and a stated number more."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from roundsman.logs import limits
from roundsman.logs.doubts import Doubt, answer
from roundsman.logs.plant.asset_list import machine_key, read_assets
from roundsman.logs.reading.breakdowns import Indices, numbered
from roundsman.logs.reading.reader import Reading
from roundsman.logs.report import Report, listed, refusal
from roundsman.models.limits import MACHINES, NAME_LENGTH
from roundsman.models.logs.form import LogFitRequest

UNNAMED = "other"
"""The name of the group, or the mode, of what the log leaves blank."""

_MANY_SINGLES = 8
_MANY_UNSEEN = 0.2
"""Ask about machines that never broke if at least this many broke only once, and Chao's bound adds at least
this share to the fleet."""


class Inventory(NamedTuple):
    """The machines of a plant, numbered from 0. Those that have a name come first."""

    names: list[str]
    group_names: list[str]
    """In order of name; one empty name if there are no groups."""
    groups: Indices
    """The group of each machine, named or not."""

    @property
    def size(self) -> int:
        """The number of machines."""
        return len(self.groups)

    def by_group(self) -> dict[str, list[str]]:
        """List the names in each group, in order."""
        members: dict[str, list[str]] = {name: [] for name in self.group_names}
        for name, group in sorted(zip(self.names, self.groups.tolist(), strict=False)):
            members[self.group_names[group]] += [name[:NAME_LENGTH]] * bool(name)
        return members if any(self.names) else {}


def named_kinds(cells: list[str]) -> tuple[list[str], Indices]:
    """List the different names of some cells in order, whatever their case, and the place of each cell's."""
    short = {cell: cell[: NAME_LENGTH // 3].rstrip(" .") or UNNAMED for cell in set(cells)}
    names = list(map(short.__getitem__, cells))
    numbers = numbered(names)
    spellings = [names[index] for index in np.unique(numbers, return_index=True)[1].tolist()]
    order = sorted(range(len(spellings)), key=lambda number: spellings[number].casefold())
    return [spellings[number] for number in order], np.argsort(order)[numbers]


def take_inventory(reading: Reading, request: LogFitRequest, report: Report) -> Inventory | None:
    """List the machines; None if neither the log nor the form tells how many there are."""
    machines, count = dict(reading.machines), request.machine_count
    broken = Counter(
        name.casefold() for stops in (reading.breakdowns, reading.incomplete) for name in stops.machines or ()
    )
    if request.assets is not None:
        if not any(machines):
            detail = "An asset list needs a log that names its machines. Set `machine_column`, or send"
            raise refusal("machine_column", f"{detail} `machine_count` in place of `assets`.")
        machines = _with_assets(
            machines, broken, read_assets(request, machines, reading.columns, report), count, report
        )
    elif count is None:
        _ask_about_unseen(broken, len(machines), report)
    elif count > 1 and not any(machines):
        machines = {}
    if count is not None and count < len(machines):
        detail = f"{len(machines):,} machines are named, and `machine_count` is only {count:,}. Raise it."
        report.ask(
            "machine_count", detail, [answer(f"{len(machines):,} machines", machine_count=len(machines))]
        )
        report.refuse_if_asked()
    if not machines and count is None:
        return None
    group_names, groups = _groups(list(machines.values()), report)
    unnamed = _in_proportion(max((count or 0) - len(machines), 0), groups, report)
    return Inventory(list(machines), group_names, np.append(groups, unnamed))


def _with_assets(
    logged: dict[str, str], broken: Counter[str], assets: dict[str, str], count: int | None, report: Report
) -> dict[str, str]:
    """Join the log's machines with the list's. A machine keeps the log's spelling, and the list's group."""
    exact, unmatched = {name.casefold(): name for name in assets}, dict(assets)
    logged_names = {name.casefold() for name in logged}
    loose = {machine_key(name): name for name in assets if name.casefold() not in logged_names}
    machines, lacking = {}, []
    for name, group in logged.items():
        match = exact.get(name.casefold()) or loose.pop(machine_key(name), None)
        machines[name] = (unmatched.pop(match) if match else "") or group
        lacking += [name] * (match is None)
    machines |= unmatched
    if lacking:
        finding = (
            f"The asset list lacks {listed(lacking)}, which the log names. They were counted beside the "
            f"list's machines, which makes {len(machines):,}."
        )
        question = "Are they still in the plant? If they are only spelled otherwise, mend the list."
        answers = [answer(f"Yes, there are {len(machines):,} machines", machine_count=count or len(machines))]
        rows = sum(broken[name.casefold()] for name in lacking)
        # However few they are, they show that the list is out of date.
        stake = 0 if count else max(rows / broken.total(), len(lacking) / len(machines), 0.03)
        report.doubt(Doubt("not_in_assets", finding, question, "assets", answers, stake, rows))
    return machines


def _ask_about_unseen(broken: Counter[str], named: int, report: Report) -> None:
    """Estimate the machines that never broke from those that broke once and twice, by Chao's lower bound.

    With f1 and f2 such machines it is f1 (f1 - 1) / (2 (f2 + 1)). The standard reference is Anne Chao, 1987,
    "Estimating the population size for capture-recapture data with unequal catchability".
    """
    times = Counter(broken.values())
    estimate = len(broken) + round(times[1] * (times[1] - 1) / (2 * (times[2] + 1)))
    if times[1] < _MANY_SINGLES or estimate < (1 + _MANY_UNSEEN) * named:
        return
    if named >= (1 + _MANY_UNSEEN) * len(broken):  # The log lists its fleet, by inspections or otherwise.
        return
    finding = (
        f"{times[1]:,} of the log's {named:,} machines broke down only once, so others probably did not "
        f"break down at all. The requests count only these {named:,}."
    )
    question = "How many machines are there? Give `machine_count`, or send a list of them as `assets`."
    answers = [
        answer(f"Only these {named:,}", machine_count=named),
        answer(f"About {estimate:,}, as the log suggests", machine_count=min(estimate, MACHINES)),
    ]
    stake = 1 - named / estimate
    report.doubt(Doubt("unseen_machines", finding, question, "machine_count", answers, stake, times[1]))


def _groups(of_machines: list[str], report: Report) -> tuple[list[str], Indices]:
    if any(of_machines):
        names, groups = named_kinds(of_machines)
        if len(names) <= limits.GROUPS:
            return names, groups
        detail = f"The {len(names):,} kinds of machine were not made groups: the limit is {limits.GROUPS}."
        report.warn("column_ignored", detail, "group_column")
    return [""], np.zeros(len(of_machines), np.intp)


def _in_proportion(count: int, groups: Indices, report: Report) -> Indices:
    """Give some more machines a group each, in proportion to the sizes of the groups."""
    if not count or not groups.any():
        return np.zeros(count, np.intp)
    detail = (
        f"The {count:,} machines that nothing names were shared among the groups in proportion to their "
        "sizes. To give each its own group, send `assets`."
    )
    report.warn("groups_assumed", detail, "machine_count")
    chosen: Indices = np.sort(groups)[((np.arange(count) + 0.5) * len(groups) / count).astype(np.intp)]
    return chosen
