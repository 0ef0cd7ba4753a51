"""Keep count of the work that a search has done, for its progress and its limit.

Work is counted in estimated seconds, from the request and from numbers of breakdowns. No clock is read, so
the same request and seed give the same answer on any machine.
"""

from roundsman.models.base import Progress, no_progress, progress_between
from roundsman.models.decisions.limits import SEARCH_SECONDS


class TooSlow(Exception):
    """Work that had to be quick would need a simulation, or more time than it was given."""


class Budget:
    """The work done so far, and how much more there may be."""

    def __init__(self, progress: Progress = no_progress, quick_seconds: float | None = None) -> None:
        """With `quick_seconds`, any simulation, and any work past that time, raises `TooSlow`."""
        self.spent = 0.0
        self.quick_seconds = quick_seconds
        self.has_refused = False
        self._progress, self._share = progress, 0.0
        self._expected, self._limit = 0.0, SEARCH_SECONDS

    def refuses(self) -> bool:
        """Tell whether some further work must be left undone, and if so remember that it was."""
        is_spent = self.spent >= self._limit
        self.has_refused |= is_spent
        return is_spent

    def renew(self) -> None:
        """Grant a whole new budget to the work that follows."""
        self._limit = self.spent + SEARCH_SECONDS

    def expect(self, seconds: float) -> None:
        """Say that all the work is likely to take at least this long. It sets the pace of the progress."""
        self._expected = max(self._expected, seconds)

    def spend(self, seconds: float, is_simulated: bool = False) -> Progress:
        """Book a step, and give the function to which it reports.

        The total is not known beforehand, so a step covers a share of what is left: its part of the work to
        come, which is taken to be at least half of the work done.
        """
        if self.quick_seconds is not None and (is_simulated or self.spent + seconds > self.quick_seconds):
            raise TooSlow
        self.spent += seconds
        to_come = max(self._expected - self.spent, self.spent / 2, 1e-9)
        start = self._share
        self._share += (1 - start) * seconds / (seconds + to_come)
        self._progress(start)
        return progress_between(self._progress, start, self._share * (1 - 1e-12))
