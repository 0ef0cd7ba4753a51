"""A large log becomes a job once its header is checked, and what passes a limit is refused unread."""

import random

import pytest

from roundsman.logs import limits
from roundsman.logs.fit import fit_log, needs_job
from roundsman.models.problems import RoundsmanError
from tests.logs.synthetic import (
    HEADER,
    as_csv,
    as_workbook,
    plant_log,
    read,
    refusal_of,
    request_for,
    workbook_parts,
    zipped,
)

ORDERS = plant_log(limits.IMMEDIATE_LINES + 1000)
SHEET = "xl/worksheets/sheet0.xml"
SAVES = {
    "csv": as_csv,
    "utf-16": lambda rows: as_csv(rows * 2, "\t", "utf-16"),
    "xlsx": lambda rows: as_workbook(Notes=[["Exported by hand"]], Log=rows),
}


def edited(old, new, part=SHEET):
    parts = workbook_parts({"Log": [HEADER, *ORDERS[:10]]})
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new)})


def test_a_large_workbook_is_a_job():
    assert not needs_job(request_for(as_workbook(Log=[HEADER, *ORDERS[:1000]])))
    assert needs_job(request_for(as_workbook(Log=[HEADER, *ORDERS * 3])))


@pytest.mark.parametrize("save", [SAVES["csv"], SAVES["utf-16"]], ids=["csv", "utf-16"])
def test_only_a_large_log_is_a_job_and_its_header_is_checked_first(save):
    assert not needs_job(request_for(save([HEADER, *ORDERS[:1000]])))
    assert needs_job(request_for(save([HEADER, *ORDERS])))
    timeless = save([["Machine", "Minutes"], *([order.machine, order.minutes] for order in ORDERS)])
    assert refusal_of(timeless, needs_job).problem == refusal_of(timeless).problem
    form = {"machine_column": "Asset", "crew_hours": "mornings"}
    assert refusal_of(save([HEADER, *ORDERS]), needs_job, **form).pointers == [
        "/crew_hours",
        "/machine_column",
    ]


def test_a_later_fault_fails_the_job_with_the_same_problem(service):
    log = as_csv([["machine", "failed", "repair time"], *([*order[:2], order.minutes] for order in ORDERS)])

    def post(**form):
        return service.http.post(
            "/v1/logs/fit", files={"file": log}, data=form, headers={"Prefer": "wait=100"}
        )

    failed, done = post(), post(duration_unit="minute")
    assert (failed.status_code, failed.json()["detail"]) == (422, str(refusal_of(log)))
    assert "/v1/jobs/" in failed.headers["Location"]
    assert (done.status_code, done.json()["breakdowns"]) == (200, len(ORDERS))


@pytest.mark.parametrize("work", [needs_job, fit_log])
def test_too_many_rows(work):
    text = b"machine,failed\n" + b"M1,2025-01-06\n" * (limits.ROWS + 100)
    rows = "<row><c><v>1</v></c></row>" * (limits.ROWS + 100)
    parts = workbook_parts({"Log": [HEADER]})
    parts[SHEET] = parts[SHEET].replace("Z1", "Z300000").replace("</sheetData>", f"{rows}</sheetData>")
    for content in [text] if work is needs_job else [text, zipped(parts)]:
        problem = refusal_of(content, work).problem
        assert (problem.status, f"{limits.ROWS:,} rows" in problem.detail) == (413, True)


def test_empty_rows_do_not_count_against_the_limit():
    content = as_csv([HEADER, *ORDERS[:10]]) + b",,,\n" * (limits.ROWS + 100)
    assert needs_job(request_for(content))
    assert read(content)[0].rows.read == 10


def test_an_inflating_workbook_is_refused_unopened(monkeypatch):
    monkeypatch.setattr(limits, "INFLATED_BYTES", 2**20)
    assert refusal_of(edited("<sheetData>", "<sheetData>" + " " * 2**20), needs_job).problem.status == 413


def test_a_workbook_that_repeats_one_long_string_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_MEMORY_BYTES", 100 * 2**20)
    assert refusal_of(as_workbook(Log=[HEADER, *[["x" * 2**20]] * 600])).problem.status == 413


def with_a_cell_at(column, row):
    far = f'<row r="{row}"><c r="{column}{row}"><v>1</v></c></row></sheetData>'
    return edited("</sheetData>", far)


def test_a_cell_in_the_far_corner_is_refused():
    assert refusal_of(with_a_cell_at("XFD", 1_048_576)).problem.status == 413


@pytest.mark.long
def test_a_sheet_may_span_twenty_million_cells():
    assert read(with_a_cell_at("T", 1_000_000))[0].rows.used == 10


@pytest.mark.parametrize(
    "content",
    [
        b"",
        as_csv([HEADER]),
        b"%PDF-1.7\n",
        b'[{"machine": "M1"',
        b"\xd0\xcf\x11\xe0" + bytes(100),
        random.Random(1).randbytes(5000),
        zipped({"log.csv": "machine,failed"}),
        as_workbook(Log=[HEADER, *ORDERS[:10]])[:-200],
        edited("<v>0</v>", "<v>999</v>"),
        as_csv([HEADER, *ORDERS[:10]]).replace(b"\nM", b'\n"M', 1),
    ],
    ids=range(10),
)
def test_what_is_no_log_is_refused_by_naming_the_file(content):
    assert refusal_of(content).pointers == ["/file"]


@pytest.mark.parametrize("save", SAVES.values(), ids=SAVES)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(save):
    rng, clean, outcomes = random.Random(1), save([HEADER, *ORDERS[:8]]), set()
    for _ in range(30):
        content = bytearray(clean)
        for _ in range(3):
            content[rng.randrange(len(content))] = rng.choice(b'0159,;:.-"\n\0\xff T')
        try:
            rows = read(bytes(content))[0].rows
            outcomes.add(rows.read == rows.used + len(rows.skipped))
        except RoundsmanError as error:
            outcomes.add(error.problem.status in (413, 422))
    assert outcomes == {True}
