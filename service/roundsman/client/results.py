"""The results that the client returns: each model, with its report, its table and its view in a notebook.

Each class extends the model of the same name, and is equal to an instance of it that has the same content.
"""

from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, PrivateAttr

from roundsman.models.crew import forecast, ledger, queue, repairman, trace
from roundsman.models.decisions import comparison, crew_size, plan, pooling
from roundsman.models.logs import fit, preview
from roundsman.models.logs.reading import LogRows
from roundsman.models.patrol import line
from roundsman.operations import OPERATIONS
from roundsman.views.csv_table import csv_rows
from roundsman.views.report import as_html, as_text, report_of
from roundsman.views.results.log_fit import plant_rows
from roundsman.views.view import Row


class _Shown(BaseModel):
    """Prints as the command line's report, and shows as that report's tables in a notebook."""

    model_config = ConfigDict(defer_build=True)

    _operation: ClassVar[str]

    def __str__(self) -> str:
        blocks = report_of(OPERATIONS[self._operation].view, self.model_dump(mode="json"))
        return "\n".join(map(as_text, blocks))

    def _repr_html_(self) -> str:
        return as_html(report_of(OPERATIONS[self._operation].view, self.model_dump(mode="json")))

    def __eq__(self, other: object) -> bool:
        is_alike = isinstance(other, OPERATIONS[self._operation].result)
        return is_alike and isinstance(other, BaseModel) and self.model_dump() == other.model_dump()


class _Table(_Shown):
    def rows(self) -> list[Row]:
        """Give the rows of the result's CSV as dictionaries, ready for `pandas.DataFrame`."""
        return csv_rows(OPERATIONS[self._operation].view, self.model_dump(mode="json"))


class RepairmanEvaluation(_Table, repairman.RepairmanEvaluation):
    """The result of `repairman/evaluate`."""

    _operation = "repairman/evaluate"


class RepairmanStaffing(_Table, crew_size.RepairmanStaffing):
    """The result of `repairman/staffing`."""

    _operation = "repairman/staffing"


class Pooling(_Table, pooling.Pooling):
    """The result of `repairman/pooling`."""

    _operation = "repairman/pooling"


class Plan(_Table, plan.Plan):
    """The result of `repairman/plan`."""

    _operation = "repairman/plan"


class RepairmanComparison(_Table, comparison.RepairmanComparison):
    """The result of `repairman/compare`."""

    _operation = "repairman/compare"


class Forecast(_Table, forecast.Forecast):
    """The result of `repairman/forecast`."""

    _operation = "repairman/forecast"


class RepairmanTrace(_Table, trace.RepairmanTrace):
    """The result of `repairman/trace`."""

    _operation = "repairman/trace"


class QueueEvaluation(_Table, queue.QueueEvaluation):
    """The result of `queue/evaluate`."""

    _operation = "queue/evaluate"


class QueueStaffing(_Table, crew_size.QueueStaffing):
    """The result of `queue/staffing`."""

    _operation = "queue/staffing"


class Ledger(_Table, ledger.Ledger):
    """The result of `queue/replay`, and of `queue/trace`."""

    _operation = "queue/replay"


class QueueComparison(_Table, comparison.QueueComparison):
    """The result of `queue/compare`."""

    _operation = "queue/compare"


class PatrolEvaluation(_Table, line.PatrolEvaluation):
    """The result of `patrol/evaluate`."""

    _operation = "patrol/evaluate"


class PatrolStaffing(_Table, line.PatrolStaffing):
    """The result of `patrol/staffing`."""

    _operation = "patrol/staffing"


class Layout(_Table, line.Layout):
    """The result of `patrol/layout`."""

    _operation = "patrol/layout"


class PatrolComparison(_Table, comparison.PatrolComparison):
    """The result of `patrol/compare`."""

    _operation = "patrol/compare"


class _FitRows(LogRows):
    """A fit has a field called `rows`. Calling it does what `rows()` does for every other result."""

    _table: list[Row] = PrivateAttr(default_factory=list)

    def __call__(self) -> list[Row]:
        return [dict(row) for row in self._table]


class LogFit(_Shown, fit.LogFit):
    """The result of `logs/fit`. `rows()` gives a row for each failure mode of `requests.plant`."""

    _operation = "logs/fit"

    rows: _FitRows

    def model_post_init(self, context: Any) -> None:
        """Hand the table to the field that is called for it."""
        self.rows._table = plant_rows(self.model_dump(mode="json", include={"requests": {"plant"}}))


class _PreviewRows(list[list[str]]):
    """A preview has a field called `rows`. Calling it gives those rows by the names of their columns."""

    names: list[str]

    def __call__(self) -> list[dict[str, str]]:
        return [dict(zip(self.names, row, strict=False)) for row in self]


class LogPreview(_Shown, preview.LogPreview):
    """The result of `logs/preview`. `rows()` gives the log's first rows."""

    _operation = "logs/preview"

    def model_post_init(self, context: Any) -> None:
        """Make the field `rows` callable."""
        self.__dict__["rows"] = rows = _PreviewRows(self.rows)
        rows.names = [column.name for column in self.columns]
