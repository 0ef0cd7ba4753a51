"""The trace of a plant with counted machines: one row for each job."""

from collections.abc import Iterator

from roundsman.models.crew.trace import TracedJob
from roundsman.views.view import Block, Document, Row, View, table

_COLUMNS = ("time", "group_name", "machine", "work", "name", "crew_names", "ready", "start", "end", "wait")


def _rows(trace: Document) -> Iterator[Row]:
    """List the jobs. The crews of a mixed team share a cell."""
    for job in trace["ledger"]:
        names = " + ".join(name for name in job["crew_names"] if name)
        yield {**job, "crews": " + ".join(map(str, job["crews"])) or None, "crew_names": names or None}


def _report(trace: Document) -> Iterator[Block]:
    yield from table(list(_rows(trace)), _COLUMNS)
    yield f"One random run, with seed {trace['seed']}."


TRACE = View(_report, _rows, empty_columns=tuple(TracedJob.model_fields))
