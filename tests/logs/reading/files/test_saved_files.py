"""However a log was saved or its times were spelled, the same work orders are read."""

import codecs
import io
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.logs.synthetic import HEADER, as_csv, as_workbook, assert_holds, plant_log, read, refusal_of

ORDERS = plant_log(200)
TABLE = [HEADER, *ORDERS]
CLEAN = as_csv(TABLE, lineterminator="\n")


def spelled(spell, orders=ORDERS):
    write = spell if callable(spell) else lambda moment: moment.strftime(spell)
    return [HEADER, *([order.machine, *map(write, order[1:])] for order in orders)]


def serial(moment):
    return f"{(moment - datetime(1899, 12, 30)) / timedelta(1):.8f}"


def by_openpyxl(epoch=None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch or book.epoch
    for row in TABLE:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


SAVED = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN,
    "UTF-16": as_csv(TABLE, "\t", "utf-16"),
    "UTF-16 without a mark": as_csv(TABLE, ",", "utf-16-be"),
    "UTF-32": as_csv(TABLE, ",", "utf-32"),
    "semicolons": b"sep=;\r\n" + as_csv(TABLE, ";"),
    "bars": as_csv(TABLE, "|"),
    "old line ends": CLEAN.replace(b"\n", b"\r"),
    "all quoted": as_csv(TABLE, quoting=1),
    "spaces": CLEAN.replace(b",", b" , "),
    "titles": as_csv([["Breakdowns, hall 2"], ["Exported", "2025-03-01 08:00"], [], *TABLE]),
    "empty rows": CLEAN.replace(b"\nM03", b"\n\n,,,\nM03"),
    "unnamed index": as_csv([["", *HEADER], *([n, *order] for n, order in enumerate(ORDERS))]),
    "index outside the header": as_csv([HEADER, *([n, *order] for n, order in enumerate(ORDERS, 1))]),
    "columns reversed": as_csv([row[::-1] for row in TABLE]),
    "remarks of two lines": as_csv([[*HEADER, "Remark"], *([*order, 'a "b",\nc'] for order in ORDERS)]),
    "workbook": as_workbook(Log=TABLE),
    "later sheet": as_workbook(
        Notes=[["Machine list"], ["Machine", "Hall"], ["M01", 2]], Log=[["Log"], *TABLE]
    ),
    "openpyxl": by_openpyxl(),
    "1904 dates": by_openpyxl(CALENDAR_MAC_1904),
}


@pytest.mark.parametrize("how", SAVED)
def test_ways_of_saving(how):
    reading, warnings = read(SAVED[how])
    assert_holds(reading, ORDERS)
    assert (reading.rows.read, reading.rows.used, warnings) == (200, 200, set())


@pytest.mark.parametrize(
    "spell",
    [
        *("%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%m/%d/%y %I:%M:%S%p", "%d.%m.%y %H:%M", "%d.%m.%Y %H.%M"),
        *("%Y/%m/%d %H:%M", "%y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S.000Z", "%Y%m%d%H%M%S", "%d-%b-%y %H:%M"),
        *("%B %d, %Y %I:%M %p", "%a, %d %b %Y %H:%M:%S GMT", "%H:%M %d/%m/%Y", "%d %B %Y at %H:%M"),
        serial,
        lambda moment: serial(moment).replace(".", ","),
        lambda moment: int(moment.replace(tzinfo=UTC).timestamp()),
    ],
)
def test_spellings_of_time(spell):
    assert_holds(read(spelled(spell))[0], ORDERS)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Fräse"),
        ("cp1251", "Токарный станок"),
        ("gb2312", "数控车床"),
        ("cp932", "せんばんの機械"),
        ("utf-8", "Łódź 机"),
    ],
)
def test_names_survive_their_code_page(encoding, name):
    orders = [order._replace(machine=f"{name} {order.machine}") for order in ORDERS]
    form = {"encoding": encoding} if encoding == "cp932" else {}
    reading, warnings = read(as_csv([HEADER, *orders], ";", encoding), **form)
    assert_holds(reading, orders)
    assert ("encoding_guessed" in warnings) == (encoding not in ("utf-8", "cp932"))


@pytest.mark.parametrize("above", [[], [["Breakdowns of hall 2"]]], ids=["bare", "title"])
@pytest.mark.parametrize("save", [as_csv, lambda rows: as_csv(rows, ";"), lambda rows: as_workbook(Log=rows)])
def test_columns_without_a_header_are_numbered(save, above):
    form = {"machine_column": "1", "failed_column": "2", "started_column": "3", "finished_column": "4"}
    for stated in ({}, {"has_header": False}):
        assert_holds(read(save([*above, *ORDERS]), **form, **stated)[0], ORDERS)


def test_a_doubtful_order_of_day_and_month_is_asked_for():
    early = [order for order in ORDERS if order.finished < datetime(2025, 1, 13)]
    log = spelled("%d/%m/%Y %H:%M", early)
    assert refusal_of(log).pointers == ["/day_first"]
    reading, _ = read(log, day_first=True)
    assert_holds(reading, early)
    assert reading.columns.day_first is True


def test_day_first_is_not_believed_against_the_file():
    assert refusal_of(spelled("%d/%m/%Y %H:%M"), day_first=False).pointers == ["/day_first"]


def test_dates_written_both_ways_are_refused():
    log = spelled("%d/%m/%Y %H:%M", ORDERS[::2]) + spelled("%m/%d/%Y %H:%M", ORDERS[1::2])[1:]
    assert refusal_of(log).pointers == ["/day_first"]


@pytest.mark.parametrize("shift", [timedelta(days=75), timedelta(days=285)], ids=["spring", "autumn"])
def test_offsets_allow_for_clock_changes(shift):
    orders = [order._make([order.machine, *(moment + shift for moment in order[1:])]) for order in ORDERS]
    log = spelled(lambda moment: moment.replace(tzinfo=UTC).astimezone(ZoneInfo("Europe/Berlin")), orders)
    assert len({row[1].utcoffset() for row in log[1:]}) == 2
    assert_holds(read(log)[0], orders)


def test_a_time_zone_allows_for_clock_changes():
    log = [
        HEADER,
        ["A", "2025-03-30 01:00", "2025-03-30 01:30", "2025-03-30 03:30"],
        ["B", "2025-10-26 01:00", "2025-10-26 01:30", "2025-10-26 03:30"],
        ["C", "2025-10-26 02:40", "2025-10-26 02:50", "2025-10-26 02:10"],
    ]
    reading, warnings = read(log, timezone="Europe/Berlin")
    assert reading.breakdowns.repair.tolist() == [3600, 3 * 3600, 1200]
    assert warnings == {"clock_change"}


def test_times_with_and_without_offsets_need_a_time_zone():
    log = spelled("%Y-%m-%d %H:%M", ORDERS[:100]) + spelled("%Y-%m-%d %H:%MZ", ORDERS[100:])[1:]
    assert refusal_of(log).pointers == ["/timezone"]
    assert_holds(read(log, timezone="UTC")[0], ORDERS)


def with_lengths(name, cells, separator=","):
    rows = ([order.machine, order.failed, cell] for order, cell in zip(ORDERS, cells, strict=False))
    return as_csv([["Machine", "Failure date", name], *rows], separator)


@pytest.mark.parametrize(
    ("name", "cell", "minutes"),
    [
        *(("Repair time", cell, 90) for cell in ("1h 30m", "01:30:00", "1:30", "1,5 h", "PT1H30M", "1h30")),
        ("Repair time", "2 hours", 120),
        ("Repair time", "1 day, 2 hrs and 5 mins", 1565),
        ("Repair time", "0 days 26:05:00", 1565),
        ("Repair time (min)", "90", 90),
        ("repairHours", "1,5", 90),
        ("TTR [s]", "5 400", 90),
        ("Duration (mm:ss)", "1:30", 1.5),
    ],
)
def test_spellings_of_length(name, cell, minutes):
    assert read(with_lengths(name, [cell], ";"))[0].breakdowns.repair.tolist() == [60 * minutes]


def test_bare_lengths_need_a_unit():
    log = with_lengths("Repair time", [90, 30])
    assert refusal_of(log).pointers == ["/duration_unit"]
    reading, _ = read(log, duration_unit="minute")
    assert (reading.breakdowns.repair.tolist(), reading.columns.duration_unit) == ([5400, 1800], "minute")


def test_thousands_or_decimals_are_decided_by_the_column_or_asked_for():
    def seconds(cells, **form):
        return read(with_lengths("Repair time (s)", cells, ";"), **form)[0].breakdowns.repair.tolist()

    assert seconds(["1,250", "2,5"]) == [1.25, 2.5]
    assert seconds(["1,250", "2.5"]) == [1250, 2.5]
    assert seconds(["1,250"], decimal_comma=True) == [1.25]
    assert refusal_of(with_lengths("Repair time (s)", ["1,250"], ";")).pointers == ["/decimal_comma"]


def test_lengths_in_cells_formatted_as_time():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Machine", "Failure date", "Repair time"])
    for order, hours in zip(ORDERS, (1.5, 30), strict=False):
        book.active.append([order.machine, order.failed, timedelta(hours=hours)])
    book.save(content)
    assert read(content.getvalue())[0].breakdowns.repair.tolist() == [5400, 108_000]


def test_of_two_sheets_the_longer_is_read_unless_one_is_named():
    book = as_workbook(Old=TABLE[:11], New=TABLE)
    reading, warnings = read(book)
    assert (reading.columns.sheet, warnings) == ("New", {"other_sheets"})
    assert_holds(read(book, sheet="old")[0], ORDERS[:10])
    assert '"Old", "New"' in str(refusal_of(book, sheet="Third"))
