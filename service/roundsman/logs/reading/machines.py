"""List the machines that a log names, whether or not they broke down."""

from collections import Counter

import numpy as np

from roundsman.logs.reading.breakdowns import Breakdowns, Log, Mask
from roundsman.logs.reading.cells import labels
from roundsman.logs.reading.cells.moments import Moments


def listed_machines(log: Log, breakdowns: Breakdowns, in_shape: Mask, moments: Moments) -> dict[str, str]:
    """Give the group of each machine, by its name in lower case. The group is empty where none is named.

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
    groups: dict[str, str] = {}
    for (name, group), _ in Counter(
        zip(names, log.cells("group") or [""] * len(names), strict=True)
    ).most_common():
        if name in known and not groups.get(name.casefold()):
            groups[name.casefold()] = group
    return groups
