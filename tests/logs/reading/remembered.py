"""Read a log, and check each time that its remembered form gives the same reading with no question."""

import numpy as np

from roundsman.logs.reading.reader import read_log
from roundsman.logs.report import Report
from roundsman.models.base import no_progress
from tests.logs.synthetic import request_for


def _read(log, form):
    report, request = Report(), request_for(log, **form)
    return read_log(request, report, no_progress), report, report.form(request)


def _contents(reading):
    stops = [some and vars(some) for some in (reading.breakdowns, reading.planned, reading.incomplete)]
    return stops, reading.machines, reading.rows, reading.columns, reading.counted


def reported(log, **form):
    """Return the reading, its report and its remembered form."""
    reading, report, remembered = _read(log, form)
    again, second_report, second_form = _read(log, remembered)
    np.testing.assert_equal(_contents(again), _contents(reading))
    assert (second_report.questions, second_form) == ([], remembered)
    return reading, report, remembered


def read(log, **form):
    """Return the reading and the codes of its warnings."""
    reading, report, _ = reported(log, **form)
    return reading, {warning.code for warning in report.warnings}


def asked(log, **form):
    """Return the reading and its questions."""
    reading, report, _ = reported(log, **form)
    return reading, report.questions
