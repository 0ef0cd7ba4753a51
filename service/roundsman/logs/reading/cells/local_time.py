"""Turn instants back into what the plant's own clock showed, which its working hours follow."""

from datetime import datetime
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

import numpy as np

from roundsman.logs.reading.cells.moments import Moments
from roundsman.logs.reading.cells.timestamps import DAY
from roundsman.models.base import Floats

_QUARTER_HOUR = 900


class LocalTime(NamedTuple):
    """The offset from UTC that holds from each of some instants on, in seconds."""

    changes: Floats
    offsets: Floats

    @classmethod
    def of(cls, columns: list[Moments], timezone: str | None) -> Self:
        """Take the offsets from the form's time zone, or else from those that the file writes."""
        instants = np.concatenate([column.earlier for column in columns])
        written = np.concatenate([column.on_the_wall for column in columns]) - instants
        known = np.flatnonzero(~np.isnan(instants))
        if not len(known) or not (timezone or written[known].any()):
            return cls(np.zeros(1), np.zeros(1))
        if timezone is None:
            order = known[np.argsort(instants[known])]
            return cls(instants[order], written[order])
        zone = ZoneInfo(timezone)

        def offsets_at(times: Floats) -> Floats:
            shifts = (datetime.fromtimestamp(time, zone).utcoffset() for time in times.tolist())
            return np.array([shift.total_seconds() if shift else 0.0 for shift in shifts])

        days = np.unique(instants[known] // DAY) * DAY
        changing = days[offsets_at(days) != offsets_at(days + DAY)]
        changes = np.union1d(days, np.add.outer(changing, np.arange(0, DAY + 1, _QUARTER_HOUR)))
        return cls(changes, offsets_at(changes))

    def on_the_wall(self, instants: Floats) -> Floats:
        """Return the local times of some instants."""
        return instants + self.offsets[np.maximum(np.searchsorted(self.changes, instants, "right") - 1, 0)]
