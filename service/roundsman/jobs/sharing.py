"""How keys share the service: whose job runs next, and how many places in the queue one key may take.

DBOS can partition a queue by key, but it visits the partitions at random and lets the first take every free
slot. It also never delivers a message without a partition, which is the kind that the first release sent.
So DBOS only tells a worker that there is work, and the choice of job is made here.
"""

from collections.abc import Collection

import sqlalchemy as sa

from roundsman.jobs.database.connection import upsert
from roundsman.jobs.database.tables import jobs, turns
from roundsman.models.problems import RoundsmanError


def take_turn(connection: sa.Connection) -> str | None:
    """Name the job to start, and count that as its key's turn. The transaction must be exclusive.

    It is the oldest job of the key that has the fewest running. Among equals, it is the turn of the key whose
    last turn is longest ago.
    """
    running = _count_by_owner(connection, "running")
    last_turns = {row.owner: row.turn for row in connection.execute(turns.select())}
    oldest_jobs = sa.select(jobs.c.owner, sa.func.min(jobs.c.number)).where(jobs.c.status == "queued")
    ranks = [
        (running.get(owner, 0), last_turns.get(owner, 0), number, owner)
        for owner, number in connection.execute(oldest_jobs.group_by(jobs.c.owner))
    ]
    if not ranks:
        return None
    *_, number, owner = min(ranks)
    turn = {"turn": max(last_turns.values(), default=0) + 1}
    upsert(connection, turns, {"owner": owner, **turn}, turn)
    job_id: str | None = connection.scalar(sa.select(jobs.c.id).where(jobs.c.number == number))
    return job_id


def check_room(connection: sa.Connection, owner: str, key_names: Collection[str], places: int) -> None:
    """Refuse a job if the queue is full, or if its remaining places are kept for other keys.

    Half of the places are kept for the keys in equal shares, and any key may take the other half.
    """
    queued = _count_by_owner(connection, "queued")
    free = places - sum(queued.values())
    if free <= 0:
        detail = f"The queue is at its limit of {places:,} jobs. Try again when some have run."
        raise RoundsmanError.of("too-many-jobs", detail)
    share = max(1, places // (2 * max(1, len(key_names))))
    kept_for_others = sum(max(0, share - queued.get(name, 0)) for name in key_names if name != owner)
    if queued.get(owner, 0) >= share and free <= kept_for_others:
        detail = (
            f"This key has {queued[owner]:,} jobs queued, and the rest of the queue's {places:,} places are "
            "taken or kept for other keys. Try again when some have run."
        )
        raise RoundsmanError.of("too-many-jobs", detail)


def _count_by_owner(connection: sa.Connection, status: str) -> dict[str, int]:
    counts = sa.select(jobs.c.owner, sa.func.count()).where(jobs.c.status == status).group_by(jobs.c.owner)
    return {row[0]: row[1] for row in connection.execute(counts)}
