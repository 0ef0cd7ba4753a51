"""Imported by the fork server alone, so that every child starts with the solvers loaded and compiled."""

import contextlib
import gc
import os
import threading

from roundsman.jobs import child
from roundsman.settings import Settings
from roundsman.telemetry import configure_logging


def _preload() -> None:
    """Warm up. That can take minutes, during which the fork server does not itself watch the worker."""
    worker, done = os.getppid(), threading.Event()

    def watch() -> None:
        while not done.wait(0.1):
            if os.getppid() != worker:
                os._exit(1)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        child.ignore_stop_signals()
        with contextlib.suppress(ValueError):  # A wrong variable may have been overridden by a flag.
            settings = Settings()
            configure_logging(settings.log_level, settings.log_format)
        child.warm_up()
    finally:
        done.set()
        watcher.join()
    gc.freeze()


_preload()
