"""Programs rely on the codes and fields, so the manual must list them all."""

import re
from pathlib import Path

from roundsman import logs
from roundsman.logs.reading.counting.sorting import SKIP_CODES
from roundsman.models.logs.fit import LogFitOptions

MANUAL = (Path(__file__).parents[2] / "docs" / "reference" / "logs.md").read_text(encoding="utf-8")


def test_every_code_and_form_field_is_in_the_manual():
    source = "".join(path.read_text(encoding="utf-8") for path in Path(logs.__file__).parent.rglob("*.py"))
    codes = set(re.findall(r'\.(?:warn\(|skip\(\w+,|skip_where\(\s*.+?,)\s*"(\w+)",', source))
    codes |= set(SKIP_CODES.values())
    assert {"trend", "duplicate", "finish_before_start"} <= codes
    assert {name for name in codes | set(LogFitOptions.model_fields) if f"`{name}`" not in MANUAL} == set()
