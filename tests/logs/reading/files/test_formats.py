"""XLS, ODS and JSON give the same work orders as CSV, and are refused before they can inflate."""

import io
import json
import random
import struct
from datetime import datetime, timedelta

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from roundsman.logs import limits
from roundsman.logs.fit import needs_job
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
        stored = 'o:value-type="string"'
        if isinstance(value, datetime):
            stored = f'o:value-type="date" o:date-value="{value.isoformat()}"'
        elif isinstance(value, timedelta):
            hours, minutes = divmod(value // timedelta(minutes=1), 60)
            stored = f'o:value-type="time" o:time-value="PT{hours}H{minutes}M00S"'
        note = "<o:annotation><x:p>Note</x:p></o:annotation>"
        return f"<t:table-cell {stored}>{note}<x:p>{value}</x:p></t:table-cell>"

    blank = '<t:table-cell t:number-columns-repeated="16000"/>'
    body = "".join(f"<t:table-row>{''.join(map(cell, row))}{blank}</t:table-row>" for row in rows)
    body += f'{after}<t:table-row t:number-rows-repeated="1000000">{blank}</t:table-row>'
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    content = f'<o:document-content {spaces}><t:table t:name="Log">{body}</t:table></o:document-content>'
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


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


def test_numbers_in_json_have_decimal_points_and_keys_may_be_missing():
    records = b'[{"failed": "2025-01-06 08:00"}, {"failed": "2025-01-06 09:00", "repair_hours": 1.125}]'
    reading, _ = read(records)
    assert (reading.breakdowns.repair.tolist(), reading.rows.skipped[0].row) == ([4050], 1)


def repeated(rows, columns, text="x"):
    cell = f'<t:table-cell t:number-columns-repeated="{columns}"><x:p>{text}</x:p></t:table-cell>'
    return as_ods(TABLE, f'<t:table-row t:number-rows-repeated="{rows}">{cell}</t:table-row>')


@pytest.mark.parametrize(
    "content",
    [
        lambda: repeated(10**9, 1),
        lambda: repeated(1, 10**9),
        lambda: repeated(10_000, 1000, "x" * 100),
        lambda: b"[" + b"{}," * limits.JSON_CONTAINERS + b"{}]",
        lambda: json.dumps([{str(number): 1} for number in range(2 * limits.COLUMNS)]).encode(),
    ],
    ids=["rows", "columns", "text", "objects", "keys"],
)
def test_what_would_inflate_is_refused(content):
    assert refusal_of(content()).problem.status == 413


def test_a_far_cell_in_xls_counts_against_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 10_000)
    assert refusal_of(as_xls([*TABLE, *[[]] * 100, [""] * 200 + ["x"]])).problem.status == 413


def test_a_small_ods_that_repeats_many_rows_is_a_job():
    assert needs_job(request_for(repeated(100_000, 1)))


def test_what_cannot_be_measured_is_refused():
    parts = workbook_parts({"Log": TABLE})
    sheet = "xl/worksheets/sheet0.xml"
    broken_sheet = zipped(parts | {sheet: parts[sheet].replace("<sheetData>", "<br></b><sheetData>")})
    endless_table = SAVED["xls"][:44] + struct.pack("<I", 2**31) + SAVED["xls"][48:]
    for content in (broken_sheet, endless_table, b"[" * 100_000, b'[["a"], ["b"]]'):
        assert refusal_of(content).pointers == ["/file"]


@pytest.mark.parametrize("how", ["xls", "json lines"])
def test_a_damaged_file_is_read_or_refused(how):
    rng, outcomes = random.Random(1), set()
    for _ in range(80):
        content = bytearray(SAVED[how])
        for _ in range(4):
            content[rng.randrange(len(content))] = rng.choice(b'\0\1\2\x7f\xfe\xff{["\\')
        try:
            outcomes.add(read(bytes(content))[0].rows.used <= 30)
        except RoundsmanError as error:
            outcomes.add(error.problem.status in (413, 422))
    assert outcomes == {True}
