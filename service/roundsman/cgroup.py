"""Read what Linux's control groups allow this process, as a container or a systemd unit sets it.

Versions 1 and 2 are both read. A group is bound by the limits of the groups above it too.
"""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

MEMBERSHIPS = Path("/proc/self/cgroup")
MOUNT = Path("/sys/fs/cgroup")

_NO_LIMIT_BYTES = 2**60
"""Version 1 writes "no limit" as a number near 2**63."""


def memory_limit_mb() -> float:
    """Return the memory that all processes of the group may use together, or infinity."""
    words = [
        _words(group, "memory.max") or _words(group, "memory.limit_in_bytes") for group in _groups("memory")
    ]
    limits = [int(limit[0]) for limit in words if limit and limit[0].isdecimal()]
    return min((limit / 2**20 for limit in limits if limit < _NO_LIMIT_BYTES), default=math.inf)


def cpu_limit() -> float:
    """Return the group's quota of processor time, in cores, or infinity."""
    quotas = [
        _words(group, "cpu.max") or _words(group, "cpu.cfs_quota_us") + _words(group, "cpu.cfs_period_us")
        for group in _groups("cpu")
    ]
    limited = (quota for quota in quotas if len(quota) == 2 and quota[0].isdecimal())
    return min((int(time) / int(period) for time, period in limited), default=math.inf)


def memory_kills() -> int:
    """Count the processes of the group that the kernel has killed for want of memory."""
    for group in _groups("memory"):
        words = _words(group, "memory.events") or _words(group, "memory.oom_control")
        if "oom_kill" in words:
            return int(words[words.index("oom_kill") + 1])
    return 0


def _groups(controller: str) -> Iterator[Path]:
    """List the folders of this process's group and of those above it. A container may see only the last."""
    with contextlib.suppress(OSError):
        for line in MEMBERSHIPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                mount = MOUNT / controller if controllers else MOUNT
                yield from (mount / group for group in (own, *own.parents))


def _words(group: Path, file: str) -> list[str]:
    try:
        return (group / file).read_text().split()
    except OSError:
        return []
