"""A result gives the rows of its CSV, prints as its report, and shows as tables in a notebook."""

import csv
import json
import pickle

import httpx
import pytest

import roundsman
from roundsman.models.base import no_progress
from roundsman.models.validation import validate
from roundsman.operations import OPERATIONS
from roundsman.views.csv_table import to_csv
from tests.cli.test_run import run
from tests.logs.synthetic import HEADER, as_csv, plant_log
from tests.support.calls import one_machine

REQUEST = one_machine(name="<b>mill</b>")
LOG = as_csv([HEADER, *plant_log(40)])


def answering(name, request):
    """A client whose service gives the result of this request."""
    operation = OPERATIONS[name]
    result = operation.run(validate(operation.request, request), no_progress)
    transport = httpx.MockTransport(lambda _: httpx.Response(200, content=result.model_dump_json()))
    return roundsman.Client(transport=transport), result


def test_an_evaluation():
    client, plain = answering("repairman/evaluate", REQUEST)
    result = client.repairman_evaluate(REQUEST)
    table = to_csv(OPERATIONS["repairman/evaluate"].view, json.loads(plain.model_dump_json()))
    assert [list(row) for row in result.rows()] == [list(row) for row in csv.DictReader(table.splitlines())]
    assert result.rows()[0]["availability"] == pytest.approx(0.75)
    assert f"{result}\n" == run("repairman/evaluate", "-", request=REQUEST).stdout
    assert ("<table>" in result._repr_html_(), "<b>" in result._repr_html_()) == (True, False)
    assert isinstance(result, roundsman.RepairmanEvaluation)
    assert plain == result == pickle.loads(pickle.dumps(result))


def test_the_field_rows_of_a_fit_and_of_a_preview_can_be_called_too():
    client, plain = answering("logs/fit", {"file": LOG})
    fit = client.logs_fit(LOG)
    assert (fit.rows.read, [row["count"] for row in fit.rows()], fit) == (40, [fit.machines], plain)
    client, plain = answering("logs/preview", {"file": LOG})
    preview = pickle.loads(pickle.dumps(client.logs_preview(LOG)))
    assert (preview.rows, list(preview.rows()[0])) == (plain.rows, HEADER)
    assert preview.model_dump_json() == plain.model_dump_json()
