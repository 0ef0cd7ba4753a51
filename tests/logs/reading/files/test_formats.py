"""XLS, ODS and JSON give the same work orders as CSV, and are refused before they can inflate."""

import io
import json
import random
from datetime import datetime, timedelta

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from roundsman.logs import limits
from roundsman.logs.fit import needs_job
from roundsman.logs.preview import preview_log
from roundsman.models.problems import RoundsmanError
from tests.logs.synthetic import (
    HEADER,
    assert_holds,
    plant_log,
    read,
    refusal_of,
    request_for,
    workbook_parts,
    zipped,
)

ORDERS = plant_log(30)
TABLE = [HEADER, *ORDERS]
RECORDS = [dict(zip(HEADER, map(str, order), strict=True)) for order in ORDERS]
HOURS = (1.5, 30, 1500)
LENGTHS = [
    ["Machine", "Failed", "Repair time"],
    *([*o[:2], timedelta(hours=h)] for o, h in zip(ORDERS, HOURS, strict=False)),
]


def as_xls(rows, from_1904=False):
    book, content = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = from_1904
    sheet, as_date = book.add_sheet("Log"), xlwt.easyxf(num_format_str="h:mm")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            value = cell / timedelta(1) if isinstance(cell, timedelta) else cell
            sheet.write(number, column, value, xlwt.Style.default_style if isinstance(cell, str) else as_date)
    book.save(content)
    return content.getvalue()


def as_ods(rows, after=""):
    """Write a sheet as LibreOffice does, with its empty rows and columns as repeats."""

    def cell(value):
        stored = 'office:value-type="string"'
        if isinstance(value, datetime):
            stored = f'office:value-type="date" office:date-value="{value.isoformat()}"'
        elif isinstance(value, timedelta):
            hours, minutes = divmod(abs(value) // timedelta(minutes=1), 60)
            sign = "-" * (value.days < 0)
            stored = f'office:value-type="time" office:time-value="{sign}PT{hours:02}H{minutes:02}M00S"'
        note = "<office:annotation><text:p>Note</text:p></office:annotation>"
        return f"<table:table-cell {stored}>{note}<text:p>{value}</text:p></table:table-cell>"

    blank = '<table:table-cell table:number-columns-repeated="16000"/>'
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}{blank}</table:table-row>" for row in rows)
    body += f'{after}<table:table-row table:number-rows-repeated="1000000">{blank}</table:table-row>'
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    table = f'<table:table table:name="Log">{body}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}>{table}</office:document-content>",
        }
    )


def as_xlsx_from_1904(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.epoch = CALENDAR_MAC_1904
    for row in rows:
        book.active.append([cell / timedelta(1) if isinstance(cell, timedelta) else cell for cell in row])
        book.active.cell(book.active.max_row, 3).number_format = "h:mm"
    book.save(content)
    return content.getvalue()


SAVED = {
    "xls": as_xls(TABLE),
    "xls from 1904": as_xls(TABLE, from_1904=True),
    "ods": as_ods([["Title"], *TABLE]),
    "json": json.dumps(RECORDS, indent=1).encode("utf-16"),
    "json under a key": json.dumps({"count": 30, "d": {"results": RECORDS}, "tags": ["a"]}).encode(),
    "json lines": "\n".join(map(json.dumps, RECORDS)).encode(),
    "nested json": json.dumps(
        [{"machine": {"id": r["machine"]}} | dict(list(r.items())[1:]) for r in RECORDS]
    ).encode(),
    "a form button": zipped(
        workbook_parts({"Log": TABLE}) | {"xl/drawings/a.vml": "<xml><b>Send<br></b></xml>"}
    ),
}


@pytest.mark.parametrize("how", SAVED)
def test_formats(how):
    reading, warnings = read(SAVED[how])
    assert_holds(reading, ORDERS)
    assert (reading.rows.read, warnings, needs_job(request_for(SAVED[how]))) == (30, set(), False)


@pytest.mark.parametrize("save", [as_xls, lambda rows: as_xls(rows, True), as_ods, as_xlsx_from_1904])
def test_lengths_past_a_day_in_cells_formatted_as_times_of_day(save):
    assert read(save(LENGTHS))[0].breakdowns.repair.tolist() == [3600 * hours for hours in HOURS]


@pytest.mark.parametrize("save", [as_xls, as_ods, as_xlsx_from_1904])
def test_a_negative_length_keeps_its_sign(save):
    content = save([*LENGTHS, [*ORDERS[3][:2], timedelta(minutes=-10)]])
    assert preview_log(request_for(content)).rows[-1][-1].startswith("-")
    assert read(content)[0].breakdowns.repair.tolist() == [3600 * hours for hours in HOURS]


@pytest.mark.parametrize(("number", "style"), [(-2e11, "yyyy-mm-dd"), (1e15, "[h]:mm")])
def test_a_cell_far_out_of_range_costs_only_its_row(number, style):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in TABLE:
        book.active.append(row)
    book.active.cell(5, 2, number).number_format = style
    book.save(content)
    reading, _ = read(content.getvalue())
    assert_holds(reading, ORDERS[:3] + ORDERS[4:])
    assert [(row.row, row.code) for row in reading.rows.skipped] == [(5, "unreadable_cell")]


def test_a_workbook_that_takes_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_SECONDS", 0)
    assert refusal_of(SAVED["xls"]).problem.status == 413


def test_numbers_in_json_have_decimal_points_and_keys_may_be_missing():
    records = b'[{"failed": "2025-01-06 08:00"}, {"failed": "2025-01-06 09:00", "repair_hours": 1.125}]'
    reading, _ = read(records)
    assert (reading.breakdowns.repair.tolist(), reading.rows.skipped[0].row) == ([4050], 1)


def repeated(rows, columns, text="x"):
    attributes = f'office:value-type="string" table:number-columns-repeated="{columns}"'
    cell = f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"
    return as_ods(TABLE, f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>')


@pytest.mark.parametrize(
    "content",
    [
        lambda: repeated(10**9, 1),
        lambda: repeated(10_000, 1000, "x" * 100),
        lambda: b"[" + b"{}," * limits.JSON_CONTAINERS + b"{}]",
        lambda: json.dumps([{str(number): 1} for number in range(2 * limits.COLUMNS)]).encode(),
    ],
    ids=["rows", "text", "objects", "keys"],
)
def test_what_would_inflate_is_refused(content, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_MEMORY_BYTES", 100 * 2**20)
    assert refusal_of(content()).problem.status == 413


def test_what_is_no_table_is_refused():
    for content in (SAVED["xls"][:600], b"[" * 100_000, b'[["a"], ["b"]]'):
        assert refusal_of(content).pointers == ["/file"]


@pytest.mark.parametrize("how", ["xls", "json lines"])
def test_a_damaged_file_is_read_or_refused(how):
    rng, outcomes = random.Random(1), set()
    for _ in range(25):
        content = bytearray(SAVED[how])
        for _ in range(4):
            content[rng.randrange(len(content))] = rng.choice(b'\0\1\2\x7f\xfe\xff{["\\')
        try:
            outcomes.add(read(bytes(content))[0].rows.used <= 30)
        except RoundsmanError as error:
            outcomes.add(error.problem.status in (413, 422))
    assert outcomes == {True}
