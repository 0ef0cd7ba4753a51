"""Synthetic maintenance logs, written as CSV or as a workbook, and the figures that they must give."""

import csv
import heapq
import io
import zipfile
from datetime import datetime, timedelta
from string import ascii_uppercase
from typing import NamedTuple
from xml.sax.saxutils import escape

import numpy as np
import pytest

from roundsman.logs.fit import fit_log
from roundsman.logs.reading.reader import read_log
from roundsman.logs.report import Report
from roundsman.models.base import no_progress
from roundsman.models.logs.form import LogFitRequest
from roundsman.models.problems import RoundsmanError

START = datetime(2025, 1, 6)
HEADER = ["machine", "failed_at", "started_at", "finished_at"]


class Order(NamedTuple):
    machine: str
    failed: datetime
    started: datetime
    finished: datetime

    @property
    def minutes(self):
        return round((self.finished - self.started).total_seconds() / 60)


def _order(machine, *hours):
    return Order(f"M{machine + 1:02}", *(START + timedelta(minutes=int(60 * hour)) for hour in hours))


def plant_log(count, machines=12, repairmen=2, uptime=30.0, seed=1):
    """Work orders of machines with exponential uptime and lognormal repairs of 2 hours, to the minute."""
    rng = np.random.default_rng(seed)
    breakdowns = sorted((time, machine) for machine, time in enumerate(rng.exponential(uptime, machines)))
    free, orders = [0.0] * repairmen, []
    repairs = 0.05 + rng.lognormal(np.log(2) - 0.32, 0.8, count)
    for repair, running in zip(repairs.tolist(), rng.exponential(uptime, count).tolist(), strict=True):
        failed, machine = heapq.heappop(breakdowns)
        started = max(failed, free[0])
        heapq.heapreplace(free, started + repair)
        heapq.heappush(breakdowns, (started + repair + running, machine))
        orders.append(_order(machine, failed, started, started + repair))
    return orders


def stream_log(gaps, repairs, repairmen):
    """Work orders of a stream of breakdowns that a crew serves in order, over a thousand machines."""
    free, orders = [0.0] * repairmen, []
    for number, (failed, repair) in enumerate(zip(np.cumsum(gaps).tolist(), repairs.tolist(), strict=True)):
        started = max(failed, free[0])
        heapq.heapreplace(free, started + repair)
        orders.append(_order(number % 1000, failed, started, started + repair))
    return orders


def as_csv(rows, separator=",", encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
_PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def _relations(targets):
    listed = "".join(
        f'<Relationship Id="r{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets)
    )
    return f'<Relationships xmlns="{_PACKAGE}">{listed}</Relationships>'


def workbook_parts(sheets):
    """The parts of a workbook as Excel lays them out: shared strings, and dates as formatted numbers."""
    strings = {}

    def cell(reference, value):
        if isinstance(value, datetime):
            return f'<c r="{reference}" s="1"><v>{(value - datetime(1899, 12, 30)) / timedelta(1)}</v></c>'
        if isinstance(value, str):
            return f'<c r="{reference}" t="s"><v>{strings.setdefault(value, len(strings))}</v></c>'
        return f'<c r="{reference}"><v>{value}</v></c>'

    def row(number, values):
        cells = map(cell, (f"{letter}{number}" for letter in ascii_uppercase), values)
        return f'<row r="{number}">{"".join(cells)}</row>'

    parts = {}
    for number, rows in enumerate(sheets.values()):
        data = "".join(row(*entry) for entry in enumerate(rows, 1))
        parts[f"xl/worksheets/sheet{number}.xml"] = (
            f'<worksheet {_MAIN}><dimension ref="A1:Z{len(rows)}"/><sheetData>{data}</sheetData></worksheet>'
        )
    names = "".join(f'<sheet name="{name}" sheetId="{n + 1}" r:id="r{n}"/>' for n, name in enumerate(sheets))
    texts = "".join(f"<si><t>{escape(text)}</t></si>" for text in strings)
    formats = '<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs>'
    return parts | {
        "_rels/.rels": _relations([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><sheets>{names}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _relations(("worksheet", part.removeprefix("xl/")) for part in parts),
        "xl/sharedStrings.xml": f"<sst {_MAIN}>{texts}</sst>",
        "xl/styles.xml": f"<styleSheet {_MAIN}>{formats}</styleSheet>",
    }


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return content.getvalue()


def as_workbook(**sheets):
    return zipped(workbook_parts(sheets))


def request_for(log, **form):
    """A request for a file's bytes, or for rows to be written as CSV."""
    return LogFitRequest(file=log if isinstance(log, bytes) else as_csv(log), **form)


def fitted(log, **form):
    return fit_log(request_for(log, **form))


def read(log, **form):
    """Read without fitting; return the reading and the codes of its warnings."""
    report = Report()
    return read_log(request_for(log, **form), report, no_progress), {
        warning.code for warning in report.warnings
    }


def warnings_of(log, **form):
    report = Report()
    read_log(request_for(log, **form), report, no_progress)
    return report.warnings


def refusal_of(log, work=fit_log, **form):
    with pytest.raises(RoundsmanError) as refused:
        work(request_for(log, **form))
    return refused.value


def assert_holds(reading, orders, fields=("failed", "started", "finished")):
    """Check that exactly these work orders were read."""
    breakdowns = reading.breakdowns
    columns = (np.round(getattr(breakdowns, field)).tolist() for field in fields)
    expected = [
        (order.machine, *((getattr(order, field) - datetime(1970, 1, 1)).total_seconds() for field in fields))
        for order in orders
    ]
    assert sorted(zip(breakdowns.machines, *columns, strict=True)) == sorted(expected)
