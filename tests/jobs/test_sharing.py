"""Keys take turns, none fills the queue, and endings keep their order. The tests play the workers' part."""

import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from roundsman.jobs import endings, lifecycle
from roundsman.models.problems import RoundsmanError
from tests.support.jobs import change, open_store, submit, tiny


def start(store, announced):
    """Answer the message for a job, and name the job that starts."""
    return change(store, lifecycle.claim_next, store.queue, announced, "worker", uuid.uuid4().hex).id


def test_keys_take_turns_and_each_keeps_its_own_order(store):
    erp = [submit(store, tiny(), "erp") for _ in range(5)]
    store.cancel("erp", start(store, erp[0]))
    mes, lab = [submit(store, tiny(), "mes") for _ in range(2)], submit(store, tiny(), "lab")
    started = []
    for _ in range(7):
        started.append(start(store, erp[-1]))
        change(store, lifecycle.cancel, lifecycle.jobs.c.id == started[-1])
    assert started == [mes[0], lab, erp[1], mes[1], *erp[2:]]


def test_a_free_slot_goes_to_the_key_that_has_fewest(store):
    long, short = ([submit(store, tiny(), owner) for _ in range(3)] for owner in ("long", "short"))
    assert start(store, long[0]) == long[0]
    for job_id in short:
        assert start(store, long[1]) == job_id
        store.cancel("short", job_id)


def test_a_run_that_asks_again_gets_the_same_job_and_a_spare_message_gets_none(store):
    first, _ = submit(store, tiny(), "erp"), submit(store, tiny(), "erp")
    claims = [change(store, lifecycle.claim_next, store.queue, first, "worker", run) for run in "aab"]
    assert [claim and claim.id for claim in claims] == [first, first, None]


def places_for(store, owner):
    count = 0
    try:
        while count < 100:
            submit(store, tiny(), owner)
            count += 1
    except RoundsmanError as error:
        return count, error.problem.kind
    return count, None


@pytest.mark.parametrize(
    ("keys", "limit", "places"),
    [
        ("a:1,b:2,c:3", 12, [8, 2, 2]),  # Six are kept, in shares of two.
        ("a:1,b:2,c:3", 2, [1, 1, 0]),
        ("a:1,a:2", 12, [12, 0, 0]),
    ],
)
def test_places_in_the_queue_are_kept_for_other_keys(database_url, keys, limit, places):
    with open_store(database_url, api_keys=keys, max_queued_jobs=limit) as store:
        assert [places_for(store, owner) for owner in "abc"] == [(count, "too-many-jobs") for count in places]


def test_a_poller_reads_each_of_many_concurrent_endings_once(store):
    ids = [submit(store, tiny()) for _ in range(60)]
    read, after = [], endings.EPOCH
    with ThreadPoolExecutor(8) as pool:
        cancels = [pool.submit(store.cancel, "", job_id) for job_id in ids]
        while True:
            all_ended = all(cancel.done() for cancel in cancels)
            page = store.list("", limit=7, finished_after=after).jobs
            if all_ended and not page:
                break
            for job in page:
                read, after = [*read, job.id], job.finished_at
    assert sorted(read) == sorted(ids)


def test_end_times_rise_even_if_the_clock_stands_or_is_set_back(store):
    times = [change(store, endings.take_end_time, seconds) for seconds in (50.0004, 50.0004, 20.0, 60.0)]
    assert times == [50.001, 50.002, 50.003, 60.0]
