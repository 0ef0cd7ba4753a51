"""Programs rely on the codes and fields of a log, so the manual must list them all."""

from roundsman.logs.reading.counting.sorting import SKIP_CODES
from roundsman.models.logs.form import LogFitRequest
from tools.manual import codes
from tools.manual.source import ROOT


def unlisted(names, page):
    text = (ROOT / "docs" / "reference" / page).read_text(encoding="utf-8")
    return {name for name in names if f"| `{name}` |" not in text}


def test_every_reason_for_skipping_a_row_is_in_the_manual():
    found, untraced = codes.skip_codes()
    assert not untraced
    assert {"duplicate", "finish_before_start", "no_time", *SKIP_CODES.values()} <= found
    assert not unlisted(found, "logs.md")


def test_every_form_field_is_in_the_manual():
    assert not unlisted(LogFitRequest.model_fields, "fields.md")
