"""`roundsman run`: its input, its output and its errors."""

import json

import pytest
from typer.testing import CliRunner

from roundsman.cli import OPERATION_NAMES, app
from roundsman.examples import example_files
from roundsman.operations import OPERATIONS
from roundsman.views.words import figure
from tests.support.calls import one_machine
from tests.support.plants import close_to, example, exponential, smallest_example
from tests.support.service import Service

EXPECTED_LINE = {
    "evaluate": "mean_wait",
    "staffing": "Best number of repairmen",
    "pooling": "pool_size",
    "layout": "Best order",
    "replay": "total_wait",
    "trace": "One random run, with seed 1",
    "fit": "repair_time",
}


def run(*arguments, request=None, **options):
    """Run the command, with `request` on standard input."""
    content = request if isinstance(request, bytes) else json.dumps(request)
    arguments = ["run", *map(str, arguments)]
    return CliRunner().invoke(app, arguments, input=content, catch_exceptions=False, **options)


def lines(outcome):
    assert outcome.exit_code == 0, outcome.stderr
    return [line.split() for line in outcome.stdout.splitlines()]


@pytest.fixture(params=["here", "on a service"])
def where(request):
    return [] if request.param == "here" else ["--url", request.getfixturevalue("service").url]


def test_the_help_lists_the_table_of_operations():
    assert tuple(OPERATIONS) == OPERATION_NAMES


@pytest.mark.parametrize("operation", OPERATIONS)
def test_every_operation_prints_the_same_report_here_and_from_a_service(operation, service):
    path = smallest_example(operation)
    here, there = run(operation, path), run(operation, path, "--url", service.url)
    assert lines(here) == lines(there)
    assert here.stdout.strip()
    if (question := operation.partition("/")[2]) in EXPECTED_LINE:
        assert EXPECTED_LINE[question] in here.stdout
    assert here.stderr == there.stderr == ""


def test_json_is_the_whole_result_and_nothing_else(where, service):
    outcome = run("/v1/repairman/evaluate", "-", "--json", *where, request=one_machine())
    assert (
        json.loads(outcome.stdout) == service.http.post("/v1/repairman/evaluate", json=one_machine()).json()
    )


def test_the_report_gives_figures_and_leaves_out_costs_that_were_not_asked_for():
    report = lines(run("repairman/evaluate", "-", request=one_machine()))
    assert ["availability", "0.75"] in report
    assert not [line for line in report if line and line[0].startswith("cost")]


def test_a_simulation_is_printed_with_margins_and_warnings():
    options = {"seed": 5, "max_breakdowns": 20_000, "precision": 1e-5}
    request = example("repairman/evaluate/looms") | {"method": "simulation", "simulation": options}
    outcome = run("repairman/evaluate", "-", request=request)
    assert next(line for line in lines(outcome) if line[:1] == ["mean_wait"])[2] == "±"
    assert "seed 5; ± is a 95% confidence margin" in outcome.stdout
    assert "Warning (" in outcome.stdout


def test_staffing_says_why_a_crew_is_out():
    request = {
        "interarrival_time": exponential(1),
        "repair_time": exponential(1.5),
        "targets": {"max_mean_wait": 0.5},
        "max_repairmen": 3,
    }
    rows = [" ".join(line) for line in lines(run("queue/staffing", "-", request=request))]
    for start in ("1 cannot keep up", "2 misses a target", "3 best"):
        assert any(row.startswith(start) for row in rows), rows


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_are_read_as_windows_saves_them(tmp_path, encoding):
    text = json.dumps(one_machine(name="Fräse €"), indent=2, ensure_ascii=False)
    path = tmp_path / "my plant.json"
    path.write_text(text, encoding=encoding, newline="\r\n")
    result = json.loads(run("repairman/evaluate", path, "--json").stdout)
    assert result["measures"]["groups"][0]["name"] == "Fräse €"


def test_names_stay_text():
    request = one_machine(name="[bold]:fire:\x1b[2J\nError")
    request["machines"] *= 2
    assert r"[bold]:fire:\x1b[2J\nError" in run("repairman/evaluate", "-", request=request).stdout


def test_a_log_takes_form_fields(where):
    def mean_repair_time(*fields):
        outcome = run("logs/fit", example_files("logs/fit")[0], "--json", *fields, *where)
        return json.loads(outcome.stdout)["repair_time"]["mean"]

    assert mean_repair_time("--field", "time_unit=minute") == close_to(60 * mean_repair_time())


@pytest.mark.parametrize(
    ("operation", "request_", "message"),
    [
        (
            "repairman/evaluate",
            one_machine(uptime=exponential(-1)),
            "/machines/0/uptime/mean: Give a positive",
        ),
        ("repairman/evaluate", one_machine() | {"repairman_cots": 1}, "Did you mean `repairman_cost`?"),
        ("repairman/evaluate", b'{\n"repairmen": one}', "line 2, column 14"),
        ("repairman/evaluate", b"", "empty"),
        ("repairman/evaluate", [], "Give an object"),
        ("queue/evaluate", example("queue/evaluate/elshafei") | {"repair_time": exponential(9)}, "keep up"),
        ("logs/fit", b"", "/file"),
    ],
)
def test_bad_input_gets_a_plain_message(where, operation, request_, message):
    outcome = run(operation, "-", *where, request=request_)
    assert (outcome.exit_code, outcome.stdout) == (1, "")
    assert message in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["queue/evaluate", "missing.json"], 1, "Cannot read missing.json"),
        (["queue/evaluate", "."], 1, "Cannot read ."),
        (["queue/evalute", "-"], 2, "queue/evaluate"),
        (["queue/evaluate", "-", "--url", "127.0.0.1:8000"], 2, "scheme"),
        (["queue/evaluate", "-", "--field", "repairmen=2"], 2, "Only a log"),
        (["logs/fit", "-", "--field", "day_first"], 2, "NAME=VALUE"),
    ],
)
def test_a_wrong_command_names_the_cure(arguments, status, message):
    outcome = run(*arguments, request={})
    assert outcome.exit_code == status
    assert message in outcome.stderr


@pytest.mark.long
def test_a_key_comes_from_the_environment_or_the_flag(tmp_path):
    with Service(tmp_path, "--no-worker", api_keys="me:s3cret-0123456789") as guarded:
        arguments = ("repairman/evaluate", "-", "--url", guarded.url)
        refused = run(*arguments, request=one_machine(), env={"ROUNDSMAN_KEY": None})
        assert (refused.exit_code, "ROUNDSMAN_KEY" in refused.stderr) == (1, True)
        assert lines(run(*arguments, request=one_machine(), env={"ROUNDSMAN_KEY": "s3cret-0123456789"}))
        assert lines(run(*arguments, "--key", "s3cret-0123456789", request=one_machine()))


@pytest.mark.parametrize(
    ("value", "margin", "text"),
    [
        (1.05812, 0.0091, "1.0581 ± 0.0091"),
        (1234.5, 120.0, "1234 ± 120"),
        (79.24137, 1e-12, "79.241"),
        (1234567.8, None, "1234568"),
        (1234567.8, 3.0, "1234567.8 ± 3.0"),
        (0.0, 2e-9, "0 ± 2.0e-09"),
        (None, None, "-"),
    ],
)
def test_a_figure_has_the_digits_that_its_margin_supports(value, margin, text):
    assert figure(value, margin) == text
