"""Keep count of the work that a search has done, for its progress and its limit, and spread it over cores.

Work is counted in estimated seconds of one core, from the request and from numbers of breakdowns. No clock is
read, so the same request and seed give the same answer on any machine, and with any number of cores.
"""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import Any, NamedTuple, TypeAlias

from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.decisions.limits import SEARCH_SECONDS
from roundsman.models.problems import RoundsmanError

Cores: TypeAlias = Callable[[], int]
"""Tells how many threads the work may keep busy just now."""

_WORTH_A_THREAD = 0.005
"""Shorter tasks are mostly Python, which threads cannot run side by side."""
_SECONDS_BETWEEN_REPORTS = 0.2


def one_core() -> int:
    """Keep all work in the calling thread."""
    return 1


class TooSlow(Exception):
    """Work that had to be quick would need a simulation, or more time than it was given."""


class Task(NamedTuple):
    """A piece of work that touches nothing which another piece does."""

    seconds: float
    work: Callable[[Progress], Any]
    is_simulated: bool = False


class Budget:
    """The work done so far, and how much more there may be."""

    def __init__(
        self, progress: Progress = no_progress, quick_seconds: float | None = None, cores: Cores = one_core
    ) -> None:
        """With `quick_seconds`, any simulation, and any work past that time, raises `TooSlow`."""
        self.spent = 0.0
        self.quick_seconds = quick_seconds
        self.has_refused = False
        self.reserved = 0.0
        """Work that is known to follow the present phase. The progress leaves room for it."""
        self._progress, self._cores, self._share = progress, cores, 0.0
        self._expected, self._phase_start, self._limit = 0.0, 0.0, SEARCH_SECONDS

    def refuses(self) -> bool:
        """Tell whether some further work must be left undone, and if so remember that it was."""
        is_spent = self.spent >= self._limit
        self.has_refused |= is_spent
        return is_spent

    def renew(self) -> None:
        """Grant a whole new budget to the work that follows."""
        self._limit = self.spent + SEARCH_SECONDS

    def expect(self, seconds: float) -> None:
        """Say that the present phase is likely to take at least this long. It paces the progress."""
        self._expected = max(self._expected, self._phase_start + seconds)

    def begin_phase(self, seconds: float) -> None:
        """Begin work that is likely to take so long, and for which room may have been `reserved`."""
        self._phase_start, self._expected = self.spent, self.spent + seconds
        self.reserved = max(self.reserved - seconds, 0.0)

    def spend(self, seconds: float, is_simulated: bool = False) -> Progress:
        """Book a step, and give the function to which it reports.

        The total is not known beforehand, so a step covers a share of what is left: its part of the work to
        come. A phase that has outlasted what was expected is taken to need as long again.
        """
        if self.quick_seconds is not None and (is_simulated or self.spent + seconds > self.quick_seconds):
            raise TooSlow
        self.spent += seconds
        so_far = self.spent - self._phase_start
        to_come = max(self._expected - self.spent, self.spent - self._expected, so_far / 5, 1e-9)
        start = self._share
        self._share += (1 - start) * seconds / (seconds + to_come + self.reserved)
        self._progress(start)
        return progress_between(self._progress, start, self._share * (1 - 1e-12))

    def run(self, tasks: Sequence[Task]) -> list[Any]:
        """Book some tasks and do them, side by side if that is quicker. Give each one's result or error."""
        seconds = sum(task.seconds for task in tasks)
        progress = self.spend(seconds, any(task.is_simulated for task in tasks))
        threads = min(self._cores(), len(tasks)) if seconds > _WORTH_A_THREAD * len(tasks) else 1
        if threads > 1:
            return _side_by_side(tasks, threads, progress)
        results, done = [], 0.0
        for task in tasks:
            start, done = done, min(done + task.seconds / (seconds or 1), 1.0)
            results.append(_result_or_error(task, progress_between(progress, start, done)))
        return results


def _result_or_error(task: Task, progress: Progress) -> Any:
    try:
        return task.work(progress)
    except RoundsmanError as error:
        return error


def _side_by_side(tasks: Sequence[Task], threads: int, progress: Progress) -> list[Any]:
    """Do tasks in threads, which the kernels allow by releasing the GIL.

    Only the calling thread reports progress. If that raises, as when a job is canceled, the tasks stop.
    """
    done, stop = [0.0] * len(tasks), threading.Event()
    total = sum(task.seconds for task in tasks)

    def do(index: int) -> Any:
        def note(share: float) -> None:
            if stop.is_set():
                raise CancelledError
            done[index] = share * tasks[index].seconds

        note(0.0)
        result = _result_or_error(tasks[index], note)
        note(1.0)
        return result

    with ThreadPoolExecutor(threads, thread_name_prefix="trial") as pool:
        try:
            longest_first = sorted(range(len(tasks)), key=lambda index: -tasks[index].seconds)
            futures = {index: pool.submit(do, index) for index in longest_first}
            while wait(futures.values(), _SECONDS_BETWEEN_REPORTS).not_done:
                progress(min(sum(done) / total, 1.0))
            return [futures[index].result() for index in range(len(tasks))]
        finally:
            stop.set()
