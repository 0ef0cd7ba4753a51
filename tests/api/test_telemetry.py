"""A log that cannot be written fails no work, and holds none up."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.calls import EVALUATE, one_machine
from tests.support.service import Service

LOG_AND_WORK = """
import logging, multiprocessing.util, sys, structlog
from roundsman.telemetry import configure_logging
configure_logging()
for number in range(2000):
    structlog.get_logger().info("ours", text="x" * 5000 * (number % 2) + "\\ud800")
    logging.getLogger("dbos").error("theirs")
print("a library's own", file=sys.stderr, end="")
multiprocessing.util._flush_std_streams()
print("worked", flush=True)
if sys.stdin.readline():
    structlog.get_logger().info("read again")
"""


@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"], ids=["disk full", "closed"])
def test_work_goes_on_without_a_log(redirection):
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", sys.executable, "-c", LOG_AND_WORK]
    assert subprocess.check_output(command, input="", text=True) == "worked\n"


def test_work_goes_on_while_the_reader_stalls_and_the_loss_is_told_when_it_reads_again():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", LOG_AND_WORK], **pipes) as process:
        assert process.stdout.readline() == b"worked\n"
        kept = os.read(process.stderr.fileno(), 2**20)
        last = json.loads((kept + process.communicate(b"\n")[1]).splitlines()[-1])
    assert (last["event"], last["lost_lines"]) == ("read again", 4001 - kept.count(b"\n"))


@pytest.mark.long
def test_a_service_whose_logs_reader_has_died_answers_and_runs_jobs(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with Service(tmp_path, output=writer) as service:
        os.close(writer)
        for prefer in ("wait=100", "respond-async, wait=100"):
            assert (
                service.http.post(EVALUATE, json=one_machine(), headers={"Prefer": prefer}).status_code == 200
            )
    assert service.process.returncode == 0
