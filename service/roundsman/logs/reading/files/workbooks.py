"""Turn the bytes of an XLSX, XLS or ODS workbook into sheets of text, with calamine in a capped process."""

import io
import json
import os
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from functools import partial

from roundsman.logs import limits
from roundsman.logs.reading.files import calamine_process
from roundsman.logs.reading.files.sheet import UNREADABLE, Sheet, check_size
from roundsman.logs.reading.files.text import Row
from roundsman.logs.report import refusal, too_large, too_many_rows
from roundsman.models.problems import RoundsmanError

_ARCHIVE, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
"""How the files begin. XLSX and ODS are ZIP archives."""
_XLS_INFLATION = 4
"""XLS is binary, and holds about as many cells as XML of this many times its size."""
_NO_MEMORY = (b"memory allocation of", b"Cell limit exceeded")
"""What Rust says before it aborts, and what calamine says of a sheet that it will not even try."""
_SAVE_AGAIN = "Save it as XLSX, without a password, or as CSV."


def is_workbook(content: bytes) -> bool:
    """Tell a workbook from text."""
    return content.startswith((_ARCHIVE, _XLS))


def inflated_size(content: bytes, field: str = "file") -> int:
    """Read the unpacked size from the archive's directory, and refuse a workbook that is past the limit."""
    if content.startswith(_XLS):
        return _XLS_INFLATION * len(content)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(part.file_size for part in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise _damaged(field) from None
    if size > limits.INFLATED_BYTES:
        detail = (
            f"The workbook unpacks to {size / 2**20:,.0f} MB; the limit is {limits.INFLATED_BYTES >> 20} MB. "
            "Remove the sheets and columns that are not needed, or send CSV."
        )
        raise RoundsmanError.of("too-large", detail, f"/{field}")
    return size


def read_sheets(content: bytes) -> list[Sheet]:
    """Read every sheet. Its rows stay JSON text until they are asked for, which takes less memory."""
    sheets: list[Sheet] = []
    lines: list[bytes] = []
    for line in io.BytesIO(_run_calamine(content)):
        if line.startswith(b"{"):
            about, lines = json.loads(line), []
            sheets.append(Sheet(about["name"], partial(_rows, about["last_row"], lines), about["is_visible"]))
            check_size(sheets=len(sheets))
        else:
            lines.append(line)
    return sheets


def _rows(last_row: int, lines: list[bytes]) -> tuple[int, Iterator[Row]]:
    return last_row, ((number, cells or UNREADABLE) for number, cells in map(json.loads, lines))


def _run_calamine(content: bytes) -> bytes:
    size = inflated_size(content)
    memory = limits.WORKBOOK_MEMORY_BYTES + limits.WORKBOOK_MEMORY_PER_BYTE * size
    seconds = limits.WORKBOOK_SECONDS + size // 2**20
    caps = (memory, seconds + 1, limits.ROWS + limits.HEADER_ROWS)
    cure = "Delete stray cells far from the table and the sheets that are not needed, or send CSV."
    try:
        done = subprocess.run(
            [sys.executable, "-P", calamine_process.__file__, *map(str, caps)],
            input=content,
            capture_output=True,
            timeout=seconds,
            env=os.environ | {"RUST_BACKTRACE": "0", "PYTHONUNBUFFERED": ""},
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise too_large(f"The workbook takes over {seconds} seconds to open, the limit. {cure}") from None
    if done.returncode == calamine_process.TOO_MANY_ROWS:
        raise too_many_rows()
    if done.returncode == calamine_process.HAS_PASSWORD:
        raise refusal("file", f"The workbook has a password. {_SAVE_AGAIN}")
    if done.returncode == calamine_process.OUT_OF_MEMORY or any(map(done.stderr.__contains__, _NO_MEMORY)):
        raise too_large(f"The workbook takes over {memory >> 20:,} MB to open, the limit. {cure}")
    if done.returncode:
        raise _damaged()
    check_size(text_bytes=len(done.stdout))
    return done.stdout


def _damaged(field: str = "file") -> RoundsmanError:
    return refusal(field, f"The file is damaged, cut short, or an archive but no workbook. {_SAVE_AGAIN}")
