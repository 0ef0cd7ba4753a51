"""Run the real `roundsman` command as a child process on loopback."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time
import uuid

import httpx

from tests.support import holding


def as_module(*arguments):
    return [sys.executable, "-m", "roundsman", *arguments]


def with_holding(*arguments):
    """The same command, in which tests can hold a job open. See `holding.py`."""
    return [sys.executable, "-P", holding.__file__, *arguments]


def holding_after(code):
    """Make such a command, which first runs some code of the test's."""
    script = f"{code}\nimport runpy, sys; del sys.argv[0]; runpy.run_path(sys.argv[0], run_name='__main__')"
    return lambda *arguments: [sys.executable, "-c", script, holding.__file__, *arguments]


def wait_until(condition, seconds=60, every=0.02):
    """Return the first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Still waiting after {seconds} s"
        time.sleep(every)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Process:
    """`roundsman ARGUMENTS` in a process group of its own, with its data and its log in `folder`.

    `command(*arguments)` gives what to run, `variables` adds to its environment, and `output` takes the place
    of the log. Further keyword arguments are settings: `job_slots=1` sets ROUNDSMAN_JOB_SLOTS.
    A kernel that is not in the cache is compiled only when a request needs it.
    """

    def __init__(self, folder, *arguments, command=with_holding, variables=None, output=None, **settings):
        settings = {"database_url": f"sqlite:///{folder / 'jobs.sqlite'}", "compile_ahead": False} | settings
        environment = {name: value for name, value in os.environ.items() if not name.startswith("ROUNDSMAN_")}
        environment |= {f"ROUNDSMAN_{name.upper()}": str(value) for name, value in settings.items()}
        self.log = folder / f"{arguments[0]}-{uuid.uuid4().hex[:8]}.log"
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                command(*arguments),
                cwd=folder,
                env=environment | (variables or {}),
                stdout=output or log,
                stderr=output or log,
                start_new_session=True,
            )

    def signal_group(self, number):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(30)
        finally:
            self.signal_group(signal.SIGKILL)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.stop()


class Service(Process):
    """`roundsman serve FLAGS`, ready for requests through `http`."""

    def __init__(self, folder, *flags, **settings):
        port = free_port()
        super().__init__(folder, "serve", "--port", str(port), *flags, **settings)
        self.url = f"http://127.0.0.1:{port}"
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        try:
            wait_until(self._is_ready, seconds=900, every=0.05)
        except BaseException:
            self.stop()
            raise

    def _is_ready(self):
        assert self.process.poll() is None, self.log.read_text()
        with contextlib.suppress(httpx.TransportError):
            return self.http.get("/readyz").status_code == 200

    def stop(self):
        self.http.close()
        super().stop()
