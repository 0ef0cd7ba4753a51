"""What the values of one column say of their rows."""

from typing import TypeAlias

from roundsman.logs.reading.breakdowns import Log
from roundsman.logs.reading.cells import labels
from roundsman.logs.reading.cells.labels import Kind
from roundsman.logs.reading.columns import vocabulary
from roundsman.logs.reading.columns.vocabulary import ranks
from roundsman.logs.reading.files.table import FEW_VALUES
from roundsman.logs.report import listed, quoted
from roundsman.models.logs.fit import LogFitOptions

Verdicts: TypeAlias = dict[str, Kind]
"""What each value of one column stands for."""

MOST_REASONS = 300
"""A column that is named for the reason of a stop is searched up to so many values."""


class Values:
    """Reads the values of a log's columns as kinds of row."""

    def __init__(self, log: Log, options: LogFitOptions, is_polled: bool) -> None:
        self._log, self._table, self._options, self._is_polled = log, log.table, options, is_polled

    def of_type_column(self, position: int) -> Verdicts:
        """Go by `breakdown_types`, or else by the flag or the words."""
        name, values = self._table.names[position], self._table.counts(position)
        if self._options.breakdown_types:
            wanted = wanted_values(self._log, position, self._options.breakdown_types)
            return {v: Kind.BREAKDOWN if v in wanted else self._unwanted(position, v) for v in values}
        if labels.is_flag(values):
            return self.of_flag(position, labels.flag_means_planned(name))
        return self.of_words(position)

    def _unwanted(self, position: int, value: str) -> Kind:
        """Tell what a value is that the form does not count as a breakdown."""
        if labels.is_flag(self._table.counts(position)):
            return (
                self.of_flag(position, labels.flag_means_planned(self._table.names[position]))[value]
                or Kind.UNWANTED
            )
        return labels.kind_of(value) or Kind.UNWANTED

    def of_flag(self, position: int, yes_is_no_breakdown: bool | None) -> Verdicts:
        """Read yes and no by the name of their column."""
        name = self._table.names[position]
        if vocabulary.is_running_flag(name):
            yes, no = Kind.RUNNING, Kind.BREAKDOWN
        elif yes_is_no_breakdown:
            yes, no = labels.kind_of(name) or Kind.PLANNED, Kind.BREAKDOWN
        else:
            is_stop = vocabulary.stop_flag_rank(name) is not None and "type" not in ranks(name)
            yes, no = Kind.BREAKDOWN, Kind.RUNNING if is_stop else Kind.UNWANTED
        return {value: yes if labels.is_yes(value) else no for value in self._table.counts(position)}

    def of_words(self, position: int) -> Verdicts:
        """Go by the words of each value. One that says nothing is a breakdown, with a warning."""
        name = self._table.names[position]
        kinds = {value: labels.kind_of(value) for value in self._table.counts(position)}
        said = set(kinds.values())
        for value, kind in kinds.items():
            words = labels.english(value)
            if kind is Kind.RUNNING and not (labels.is_surely_no_breakdown(value) or self.is_state(position)):
                kinds[value] = None
            elif (not value and self._is_polled) or (
                labels.is_zero(value) and vocabulary.is_error_code(name)
            ):
                kinds[value] = Kind.RUNNING
            elif (words == "m1" and "m2" in map(labels.english, kinds)) or (
                words == "maintenance" and Kind.PLANNED not in said and any(map(labels.says_repair, kinds))
            ):  # In SAP, a request and not a fault.
                kinds[value] = Kind.PLANNED
        unsure = [
            v for v, kind in kinds.items() if v and (kind is None or (not kind and labels.is_sap_code(v)))
        ]
        if unsure and not vocabulary.is_error_code(name):
            detail = (
                f"Rows with {listed(sorted(unsure))} in {quoted(name)} were taken for breakdowns. If your "
                "plant uses these values otherwise, set `breakdown_types`."
            )
            self._log.report.warn("types_assumed", detail, "breakdown_types")
        return {value: kind or Kind.BREAKDOWN for value, kind in kinds.items()}

    def is_state(self, position: int) -> bool:
        """Tell whether "normal" or "on" stands against a stop, and is no degree of urgency or the like."""
        values = self._table.counts(position)
        is_type = ranks(self._table.names[position]).get("type") in vocabulary.SURE_TYPE_RANKS
        stops = [v for v in values if labels.event_of(v, None) is labels.Event.BROKE]
        return bool(stops) and not is_type

    def has_few_values(self, position: int) -> bool:
        """Tell whether a column has few enough values to sort the rows into kinds."""
        name, values = self._table.names[position], len(self._table.counts(position))
        if "mode" in ranks(name) or "type" in ranks(name) or vocabulary.is_error_code(name):
            return 1 < values <= MOST_REASONS
        return 1 < values <= min(FEW_VALUES, max(len(self._table.rows) / 2, 3))

    def describes_machines(self, position: int) -> bool:
        """Tell whether each machine always has the same value, as it would the name of its department."""
        machines = self._log.cells("machine")
        if machines is None or not 1 < len(set(machines)) <= len(machines) / 4:
            return False
        return len(set(zip(machines, self._table.cells[position], strict=True))) == len(set(machines))


def wanted_values(log: Log, position: int, breakdown_types: str) -> set[str]:
    """Find the values of a column that the form counts as breakdowns, and report those that it lacks."""
    keys, name = labels.listed_keys(breakdown_types), log.table.names[position]
    values = {value: labels.key_of(value) for value in log.table.counts(position)}
    wanted = {value for value, key in values.items() if key in keys}
    holds = f"{quoted(name)} holds {listed(sorted(values), FEW_VALUES)}."
    if not wanted:
        log.report.ask("breakdown_types", f"No row has such a type. {holds}")
    elif missing := [keys[key] for key in keys if key and key not in values.values()]:
        log.report.warn(
            "types_unmatched", f"No row has the type {listed(missing)}. {holds}", "breakdown_types"
        )
    return wanted
