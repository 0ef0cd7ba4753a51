"""Turn the bytes of a CSV or TSV file into rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TypeAlias

import charset_normalizer

from roundsman.logs.languages import glossary
from roundsman.logs.report import Report, refusal
from roundsman.models.problems import RoundsmanError

Row: TypeAlias = tuple[int, list[str]]
"""A row's number in the file, from 1, and its cells."""

SEPARATORS = ",;\t|"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "cp950")
_LATIN_CODE_PAGES = ("cp1252", "cp1250", "cp1254")
_OLDER_CODE_PAGES = ("cp850", "mac_roman", "cp1255", "cp1256", "cp1257", "cp874")
_STRAY_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_SAMPLE_BYTES = 2**16
_DATE_OR_TIME = re.compile(r"\d[-/.:]\d\d")


def decode(content: bytes, encoding: str | None, column_names: Sequence[str], report: Report) -> str:
    """Decode a text file. The names of its columns, where the caller gave them, help to tell a code page."""
    known = _wide_encoding(content) or encoding
    text = content.decode(known, "replace") if known else _decode_unmarked(content, column_names, report)
    start = text[:_SAMPLE_BYTES]
    if start.startswith("%PDF") or len(re.findall("[\x01-\x08\x0e-\x1a]", start)) > len(start) / 50:
        raise refusal("file", "The file is neither text nor a workbook. Send CSV, XLSX, XLS, ODS or JSON.")
    if re.match(r"\ufeff?\s*<[?!]?(xml|html|doctype|table)", start, re.IGNORECASE):
        raise refusal("file", "The file is HTML or XML, whatever its name. Save the log as CSV or XLSX.")
    return text.lstrip("\ufeff").replace("\0", "")


def _wide_encoding(content: bytes) -> str | None:
    """Tell UTF-16 and UTF-32 by a byte-order mark, or by a zero in every other byte."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:_SAMPLE_BYTES]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_unmarked(content: bytes, column_names: Sequence[str], report: Report) -> str:
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError as error:
        sample = content[max(content.rfind(b"\n", 0, error.start), 0) :][:_SAMPLE_BYTES]
    as_utf8 = content[:_SAMPLE_BYTES].decode("utf-8", "replace") + sample.decode("utf-8", "replace")
    strays = as_utf8.count("\ufffd")
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) >= strays or content.startswith(codecs.BOM_UTF8):
        name = "UTF-8 with stray cp1252 letters"
        text = content.decode("utf-8", "surrogateescape").translate(_STRAY_AS_WESTERN)
    else:
        name = _code_page(content[:_SAMPLE_BYTES], sample, column_names)
        text = content.decode(name, "replace")
    detail = f"The file is not UTF-8, and was read as {name}. If names look wrong, set `encoding`."
    report.warn("encoding_guessed", detail, "encoding")
    return text


def _code_page(start: bytes, sample: bytes, column_names: Sequence[str]) -> str:
    if telling := [name.casefold() for name in column_names if not name.isascii()]:
        for page in _CODE_PAGES + _OLDER_CODE_PAGES:
            if all(name in start.decode(page, "replace").casefold() for name in telling):
                return page
    if latin := _page_of_known_words(start + b" " + sample):
        return latin
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f].){2}", sample):
        return "cp1252"  # Lone accents are too little for a detector, which then picks odd code pages.
    # Plain words, repeats and a word that the sample cuts short would only mislead the detector.
    words = [word for word in re.split(rb"[\0-\x3f]+", sample)[:-1] if not word.isascii()]
    telling_text = b" ".join(list(dict.fromkeys(words))[:500]) or sample
    match = charset_normalizer.from_bytes(telling_text, cp_isolation=list(_CODE_PAGES)).best()
    return match.encoding if match else "cp1252"


def _page_of_known_words(sample: bytes) -> str | None:
    """Find the Latin code page in which the most words with accents are words of a known language."""
    words = re.findall(rb"[A-Za-z\x80-\xff]{3,30}", sample)
    accented = list(dict.fromkeys(word for word in words if not word.isascii()))[:100]

    def known(page: str) -> int:
        decoded = (word.decode(page, "replace") for word in accented)
        return sum(word.isalpha() and glossary.is_listed(word) for word in decoded)

    return best if known(best := max(_LATIN_CODE_PAGES, key=known)) else None


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """Split a text into rows, each numbered by the line on which it starts."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(_holds_rows(cell, separator, len(cells)) for cell in cells):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        detail = (
            f"Line {line:,} opens a quotation mark that swallows the rows after it, or has a cell of over "
            f"{csv.field_size_limit():,} characters. Mend that line."
        )
        raise refusal("file", detail) from None


def until_fault(rows: Iterator[Row]) -> Iterator[Row]:
    """Stop at a fault, which may come from trying the wrong separator or only the start of a file."""
    with suppress(RoundsmanError):
        yield from rows


def count_lines(content: bytes) -> int:
    """Count the lines of a file, whichever line ends it has."""
    return max(content.count(b"\n"), content.count(b"\r"))


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """Tell a cell that has swallowed rows of the log from a remark of several lines."""
    return any(
        line.count(separator) >= max(width - 1, 1) and _DATE_OR_TIME.search(line)
        for line in cell.split("\n")[1:]
    )
