"""The client against a real service."""

import json
import uuid
from contextlib import closing
from typing import get_args, get_type_hints

import httpx
import pytest

import roundsman
from roundsman import Client, RepairmanRequest, RoundsmanError
from roundsman.examples import example_files
from roundsman.operations import OPERATIONS
from tests.support.calls import endless, one_machine
from tests.support.plants import close_to, exponential, smallest_example


@pytest.fixture
def client(service):
    with Client(service.url) as client:
        yield client


@pytest.mark.parametrize("operation", OPERATIONS.values(), ids=OPERATIONS)
def test_every_operation_has_a_typed_method_that_answers_its_example(client, operation):
    method = getattr(client, operation.name.replace("/", "_"))
    hints, path = get_type_hints(method), smallest_example(operation.name)
    if operation.takes_upload:
        request = path
    else:
        assert getattr(roundsman, operation.request.__name__) in get_args(hints["request"])
        request = operation.request.model_validate(json.loads(path.read_bytes()))
    shares = []
    result = method(request, progress=shares.append)
    assert type(result) is hints["return"]
    assert isinstance(result, getattr(roundsman, operation.result.__name__))
    assert (bool(result.rows()), "<table>" in result._repr_html_()) == (True, True)
    assert shares[-1] == 1


def test_a_model_and_plain_data_give_the_same_exact_answer(client):
    result = client.repairman_evaluate(RepairmanRequest(**one_machine()))
    assert result == client.repairman_evaluate(one_machine())
    assert result.measures.availability == close_to(0.75)


def test_a_simulation_is_followed_to_its_result(client):
    result = client.repairman_evaluate(one_machine() | {"method": "simulation", "simulation": {"seed": 1}})
    assert abs(result.measures.availability - 0.75) < 3 * result.margins.availability


def test_an_error_carries_its_pointers(client):
    with pytest.raises(RoundsmanError) as caught:
        client.repairman_evaluate(one_machine(uptime=exponential(-1), spares=float("nan")))
    assert caught.value.pointers == ["/machines/0/uptime/mean", "/machines/0/spares"]
    assert "/machines/0/uptime/mean" in str(caught.value)


def test_a_fitted_log_takes_fields_and_its_requests_can_be_sent_on(client):
    [log, *_] = example_files("logs/fit")
    hours = client.logs_fit(log.read_bytes())
    minutes = client.logs_fit(str(log), time_unit="minute", day_first=False, sheet=None)
    assert minutes.repair_time.mean == close_to(60 * hours.repair_time.mean)
    assert client.queue_replay(hours.requests.replay).totals.breakdowns == len(
        hours.requests.replay.breakdowns
    )


def test_a_lost_reply_makes_no_second_job(service):
    made = []

    class LosesFirstReply(httpx.HTTPTransport):
        def handle_request(self, request):
            reply = super().handle_request(request)
            made.append(json.loads(reply.read())["id"])
            if len(made) == 1:
                raise httpx.ReadError("The connection was reset.")
            return reply

    with Client(service.url, transport=LosesFirstReply()) as client:
        job = client.submit("repairman/evaluate", one_machine())
    assert made == [job.id, job.id]


def test_a_job_is_submitted_listed_awaited_and_deleted(client):
    job = client.submit("repairman/evaluate", one_machine(), idempotency_key="monday")
    assert client.submit("repairman/evaluate", one_machine(), idempotency_key="monday").id == job.id
    assert client.wait(job.id)["measures"]["availability"] == close_to(0.75)
    assert [listed.id for listed in client.jobs(status="succeeded", limit=1).jobs] == [job.id]
    client.delete(job.id)
    client.delete(job.id)
    with pytest.raises(RoundsmanError) as caught:
        client.job(job.id)
    assert caught.value.problem.kind == "not-found"


def test_waiting_for_a_canceled_job_raises(client):
    job = client.submit("repairman/evaluate", endless())
    assert client.cancel(job.id).status == "canceled"
    with pytest.raises(RoundsmanError, match="was canceled"):
        client.wait(job.id)


def test_an_interrupt_cancels_the_job(client):
    def interrupt(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        client.repairman_evaluate(endless(), progress=interrupt)
    assert client.jobs(limit=1).jobs[0].status == "canceled"


def test_labels_requests_and_endings_are_read_back(client):
    label, log = f"Größe {uuid.uuid4().hex}", example_files("logs/fit")[0]
    canceled = client.submit("repairman/evaluate", endless(), label=label, idempotency_key=label)
    canceled = client.cancel(canceled.id)
    client.run("logs/fit", {"file": log, "time_unit": "minute"}, label=label)

    fit, first = client.jobs(status=["canceled", "succeeded"], label=label).jobs
    assert (first.id, fit.label) == (canceled.id, label)
    assert client.job_request(fit.id) == {"time_unit": "minute", "file": log.name}
    assert client.jobs(label=label, finished_after=canceled.finished_at).jobs == [fit]
    with closing(client.events(finished_after=canceled.finished_at)) as events:
        assert next(event for event in events if event.label == label) == fit
