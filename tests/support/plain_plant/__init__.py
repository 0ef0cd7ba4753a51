"""A plain, slow simulator of a plant, a queue or a replay. It shares no code with the service.

It reads a request as JSON. Every clock is a number that is counted down, every list is searched in full, and
every period of every calendar is visited. If the random times are whole numbers or fractions, it is exact.

Start at `plant`, which orders the events. `machines` and `arrivals` open jobs, `jobs` takes them through
their stages, `dispatch` gives them people from `crews`, and `store` gives them parts. `lines` moves the
output. `books` adds up time, and `measures` turns that into the figures of a result.
"""

from tests.support.plain_plant.calendars import DAYS
from tests.support.plain_plant.plant import PlainPlant

__all__ = ["DAYS", "PlainPlant"]
