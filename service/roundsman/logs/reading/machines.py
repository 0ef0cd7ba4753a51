"""List the machines that a log names, whether or not they broke down."""

from collections import Counter

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Log, Mask
from roundsman.logs.reading.cells import labels
from roundsman.logs.reading.cells.moments import Moments
from roundsman.logs.reading.shapes.overlaps import ends_of
from roundsman.models.logs.form import LogFitOptions
from roundsman.models.logs.reading import Shape

_ROUNDING = 60


def is_one_machine(log: Log, breakdowns: Breakdowns, shape: Shape, options: LogFitOptions) -> bool:
    """Tell whether a log without a machine column is one machine's.

    Events are, since they could not be paired otherwise. Stops are if the form says that there is no such
    column, and none begins before the last has ended.
    """
    if "machine" in log.columns:
        return False
    if shape == "events":
        if "order" not in log.columns and not options.machine_column:
            detail = "No column names the machine, so all rows were taken to be of one."
            log.report.warn("one_machine", f"{detail} If not, set `machine_column`.", "machine_column")
        return "order" not in log.columns
    ended = ends_of(breakdowns)
    if ended is None or not options.machine_column:
        return False
    return bool(np.all(breakdowns.failed[1:] >= ended[:-1] - _ROUNDING))


def listed_machines(log: Log, breakdowns: Breakdowns, in_shape: Mask, moments: Moments) -> dict[str, str]:
    """Give the group of each machine, by its usual spelling. The group is empty where none is named.

    A row without a time lists a machine too, unless it reads like a total or a footer. `in_shape` marks the
    rows whose cells stand under the right names.
    """
    names = log.cells("machine")
    if names is None:
        return {"": ""} if breakdowns.machines else {}
    timed = set(log.picked("machine", np.flatnonzero(in_shape & ~np.isnan(moments.earlier))) or ())
    longest, most_words = max(map(len, timed)), max(len(name.split()) for name in timed)
    untimed = {
        name
        for name in set(log.picked("machine", np.flatnonzero(in_shape & moments.blank)) or ()) - timed
        if len(name) <= 2 * longest + 2 and len(name.split()) <= most_words + 1
        if not (labels.is_total(name) or ":" in name or name.startswith(("#", "(")))
    }
    known = (timed | untimed) - {""}
    spellings: dict[str, str] = {}
    groups: dict[str, str] = {}
    pairs = Counter(zip(names, log.cells("group") or [""] * len(names), strict=True))
    for (name, group), _ in pairs.most_common():
        if name in known and not groups.get(usual := spellings.setdefault(name.casefold(), name)):
            groups[usual] = group
    return groups
