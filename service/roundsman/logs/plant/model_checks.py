"""Warn of what would make a fitted model mislead."""

import math

import numpy as np

from roundsman.logs.calendars.inference import infer_hours
from roundsman.logs.calendars.working_time import on_the_wall
from roundsman.logs.fitting.samples import Sample
from roundsman.logs.plant.fleet import Fleet
from roundsman.logs.plant.history import History
from roundsman.logs.reading.breakdowns import Breakdowns
from roundsman.logs.report import Report, quoted
from roundsman.models.base import Floats
from roundsman.models.logs.fit import PriorityShare
from roundsman.models.logs.times import TimeFit

ENOUGH = 50
_CHECKED_GROUPS = 10
_TREND_SCORE, _TREND_RATIO = 3.3, 1.15
"""A trend is clear at this normal score (0.001, two-sided) if the log's halves also differ by this ratio."""


def check_what_is_logged(breakdowns: Breakdowns, report: Report) -> None:
    """Say what the log lacks, and what follows from that."""
    if breakdowns.repair is None:
        detail = (
            "Each row was taken for one breakdown, and only the time between them was fitted. Repair time, "
            "uptime and the requests need the end or the duration of each repair: add that column, or name "
            "it in `finished_column` or `duration_column`."
        )
        report.warn("no_repair_times", detail, "duration_column")
    elif breakdowns.repair_is_downtime:
        detail = (
            "The log has only downtime, which includes waiting. It stands in for repair time, so the "
            "requests overstate the work, and cannot tell how many repairmen are needed. Add the start of "
            "each repair, or its length."
        )
        report.warn("downtime_only", detail, "started_column")
    elif breakdowns.finished is None:
        detail = (
            "The log does not say when repairs began or ended, so each uptime includes the wait before it."
        )
        report.warn("waits_unknown", detail, "started_column")
    if breakdowns.waits_are_hidden:
        detail = (
            "Breakdowns have a date but no time of day, so waits cannot be told. If another column has the "
            "time, name both in `failed_column`, as in `Date + Time`."
        )
        report.warn("waits_unknown", detail, "failed_column")
    if breakdowns.failed_has_only_dates and breakdowns.repair is not None:
        detail = (
            "Breakdowns have only a date. For the time between them, and for the replay, each was put at a "
            "random time of its day."
        )
        report.warn("dates_only", detail, "failed_column")


def check_trend(failed: Floats, report: Report) -> None:
    """Apply Laplace's test for a trend, scaled by the variation of the gaps as Lewis and Robinson do."""
    gaps, span = np.diff(failed), failed[-1] - failed[0]
    if len(gaps) < 20 or not span:
        return
    places = (failed[1:-1] - failed[0]) / span
    cv = math.sqrt(np.mean(np.diff(gaps) ** 2) / 2) / gaps.mean()  # Successive differences ignore the trend.
    early, late = int(np.sum(places < 0.5)) + 1, int(np.sum(places >= 0.5)) + 1
    is_significant = abs(places.mean() - 0.5) * math.sqrt(12 * len(places)) > _TREND_SCORE * cv
    if is_significant and max(early, late) > _TREND_RATIO * min(early, late):
        detail = (
            f"The breakdown rate {'rises' if late > early else 'falls'}: {early:,} breakdowns in the first "
            f"half of the log, {late:,} in the second. The fit is their average. Fit the period that is "
            "like the future."
        )
        report.warn("trend", detail)


def check_hours_of_groups(history: History, fleet: Fleet, report: Report) -> None:
    """Warn of a group that clearly keeps shorter hours than the plant."""
    breakdowns, production = (
        on_the_wall(history.reading.breakdowns, history.reading.local_time),
        history.hours.production,
    )
    groups = fleet.groups[fleet.breakdowns.machines[: len(breakdowns.rows)]]
    largest = np.argsort(-np.bincount(groups))[:_CHECKED_GROUPS].tolist()
    for group in largest if len(largest) > 1 and not breakdowns.failed_has_only_dates else ():
        found = infer_hours(breakdowns.failed[groups == group])
        if found and found.is_clear and found.week.hours < 0.8 * production.hours:
            detail = (
                f"{quoted(fleet.group_names[group])} seems to run only {found.week}, and was fitted on the "
                "plant's hours. Fit its rows alone, and give that group its own `production`."
            )
            report.warn("hours_differ", detail, "production_hours")


def check_fit(noun: str, sample: Sample, fit: TimeFit, unit: str, report: Report) -> None:
    """Say why one fit may not be trusted."""
    if fit.count < ENOUGH:
        detail = (
            f"The {noun} has only {fit.count} observations. Below {ENOUGH}, a fit is little more than a "
            "guess."
        )
        report.warn("little_data", detail)
    if fit.best.type == "empirical":
        report.warn("no_fit", f"No family fits the {noun}, so `best` is the observations themselves.")
    elif fit.cv and fit.censored < 0.05 * fit.count:
        mean, cv = fit.best.mean_time, math.sqrt(fit.best.squared_cv)
        if abs(mean / fit.mean - 1) > 0.1 or not 2 / 3 < (1 + cv**2) / (1 + fit.cv**2) < 1.5:
            detail = (
                f"The best fit of the {noun} has a mean of {mean:.4g} {unit}s and a cv of {cv:.3g}; the log "
                f"has {fit.mean:.4g} and {fit.cv:.3g}. The requests keep the log's mean. Waits also depend "
                "on the cv, so try the other candidates too."
            )
            report.warn("moments_differ", detail)
    if fit.censored > fit.count:
        detail = (
            f"{fit.censored:,} uptimes had not ended and only {fit.count:,} had, so the log cannot show "
            "their tail. The requests take their mean from the running time per breakdown."
        )
        report.warn("mostly_censored", detail)
    if fit.resolution > fit.mean / 2 and fit.cv != 0:
        detail = (
            f"The {noun} is logged in steps of {fit.resolution:.4g} {unit}s, and its mean is "
            f"{fit.mean:.4g}. The shape of its distribution can hardly be told."
        )
        report.warn("coarse_clock", detail)
    longest = int(np.argmax(sample.complete))
    if sample.complete[longest] > max(0.1, 15 / fit.count) * sample.complete.sum():
        detail = (
            f"One {noun}, at row {sample.rows[longest]:,}, is {sample.complete[longest]:.4g} {unit}s, or "
            f"{sample.complete[longest] / sample.complete.sum():.0%} of the total. It was kept. Check it "
            "for a typing slip or a shutdown."
        )
        report.warn("outlier", detail)


def check_priorities(shares: list[PriorityShare], repair: TimeFit | None, report: Report) -> None:
    """Warn if the classes, which share one repair time in the queue request, clearly do not."""
    if repair is None or not repair.cv:
        return
    for share in shares:
        gap = abs((share.mean_repair_time or 0) / repair.mean - 1)
        if share.count >= 10 and gap > max(0.2, 4 * repair.cv / math.sqrt(share.count)):
            detail = (
                "Repair times differ between priorities, and the queue request gives them all the same. "
                "Give each class its own `repair_time`; `priorities` has their means."
            )
            report.warn("repairs_differ_by_priority", detail, "priority_column")
            return
