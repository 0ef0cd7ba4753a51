"""The order in which jobs end, on which `finished_after` and the resuming of event streams rely.

Callers see `finished_at` to the millisecond. Each ending takes a later millisecond than the one before it
from the single row of `last_ending`, and that row stays locked until the ending is committed. So whoever
has seen a job end at some time can already see every job that ended earlier.
"""

import math
from datetime import UTC, datetime, timedelta

import sqlalchemy as sa

from roundsman.jobs.database.tables import jobs, last_ending, milliseconds

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)


def take_end_time(connection: sa.Connection, seconds: float) -> float:
    """Return `seconds` rounded up to a millisecond, but at least one millisecond after the last ending."""
    wanted, last = sa.literal(math.ceil(seconds * 1000), sa.BigInteger), last_ending.c.milliseconds
    update = last_ending.update().values(milliseconds=sa.case((last < wanted, wanted), else_=last + 1))
    return int(connection.execute(update.returning(last)).scalar_one()) / 1000


def latest(connection: sa.Connection) -> datetime:
    """Tell when a job last ended. Every ending that is still to come will be later."""
    return shown(connection.scalar(sa.select(sa.func.max(jobs.c.finished_at))) or 0.0)


def shown(seconds: float) -> datetime:
    """Turn a stored time into the one that callers see."""
    return EPOCH + milliseconds(seconds) * _MILLISECOND


def ended_after(time: datetime) -> sa.ColumnElement[bool]:
    """Pick the jobs whose `finished_at`, as callers see it, is later. Format 1 stored it unrounded."""
    whole = (time - EPOCH) // _MILLISECOND
    halfway = (whole + 0.5) / 1000
    return jobs.c.finished_at >= halfway if milliseconds(halfway) > whole else jobs.c.finished_at > halfway
