"""Decode the multipart form that carries a maintenance log."""

import math
from typing import NamedTuple

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File, FormParser

from roundsman.api import limits
from roundsman.api.headers import header_text
from roundsman.models.logs.form import FILE_FIELDS, JSON_FIELDS
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import pointer_to


class Form(NamedTuple):
    """A decoded form."""

    fields: dict[str, str | bytes]
    """The files as bytes, and the other fields as text."""
    file_names: dict[str, str]

    def without_content(self) -> dict[str, str]:
        """List the fields that are not blank, with each file's name in place of the file."""
        texts = {name: text for name, text in self.fields.items() if isinstance(text, str) and text.strip()}
        return texts | self.file_names


def decode_form(body: bytes, boundary: str) -> Form:
    """Split a form into its fields."""
    fields: dict[str, str | bytes] = {}
    file_names = {}
    for name, content, sent_as in _parts(body, boundary):
        if name == "assets" and not (content or sent_as):  # A browser sends a file input that was left empty.
            continue
        if name in fields:
            raise _invalid(name, "This field is given twice. Give it once.")
        fields[name] = content if name in FILE_FIELDS else _text_of(name, content)
        if name in FILE_FIELDS:
            file_names[name] = header_text(sent_as)[: limits.FILE_NAME_LENGTH]
    return Form(fields, file_names)


def _parts(body: bytes, boundary: str) -> list[tuple[str, bytes, bytes]]:
    """List the name, the content and any file name of each part."""
    parts: list[tuple[str, bytes, bytes]] = []
    ended: list[bool] = []

    def keep(name: bytes | None, content: bytes, file_name: bytes | None = None) -> None:
        if len(parts) == limits.FORM_FIELDS:
            raise RoundsmanError.of("too-large", f"The form passes the limit of {limits.FORM_FIELDS} fields.")
        parts.append(((name or b"").decode(errors="replace"), content, file_name or b""))

    def keep_field(field: Field) -> None:
        keep(field.field_name, field.value or b"")

    def keep_file(file: File) -> None:
        file.file_object.seek(0)
        keep(file.field_name, file.file_object.read(), file.file_name)

    try:
        parser = FormParser(
            "multipart/form-data",
            keep_field,
            keep_file,
            on_end=lambda: ended.append(True),
            boundary=boundary or None,
            config={"MAX_MEMORY_FILE_SIZE": math.inf},
        )
        parser.write(body)
    except (FormParserError, ValueError):
        ended.clear()
    if not ended:
        raise RoundsmanError.of(
            "malformed-request",
            "The body is not a whole multipart form with the boundary that Content-Type names. Let your HTTP "
            "client write both, as `curl -F file=@log.csv` does.",
        )
    return parts


def _text_of(name: str, content: bytes) -> str:
    if len(content) > limits.FORM_FIELD_BYTES and name not in JSON_FIELDS:
        detail = f"This field passes the limit of {limits.FORM_FIELD_BYTES:,} bytes. Send the log as `file`."
        raise _invalid(name, detail)
    try:
        return content.decode()
    except UnicodeDecodeError:
        raise _invalid(name, "Send this field as UTF-8 text.") from None


def _invalid(name: str, detail: str) -> RoundsmanError:
    return RoundsmanError.of("invalid-request", detail, pointer_to([name]))
