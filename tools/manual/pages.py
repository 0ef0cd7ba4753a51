"""Fill the generated blocks of the manual's pages."""

import re
from pathlib import Path

from tools.manual import codes, constants, fields
from tools.manual.source import ROOT

GENERATED = re.compile(r"^<!-- generated: ([\w ]+) -->\n.*?^<!-- end -->$", re.MULTILINE | re.DOTALL)
TABLES = {
    "routes": fields.routes,
    "client methods": fields.client_methods,
    "distributions": fields.distributions,
    "request fields": fields.request_fields,
    "result fields": fields.result_fields,
    "limits": constants.limits,
    "settings": constants.settings,
    "warnings": codes.warnings,
    "skipped rows": codes.skipped_rows,
}


def filled(text: str) -> str:
    """Give a page's text with every generated block as the source now has it."""
    return GENERATED.sub(lambda at: f"<!-- generated: {at[1]} -->\n\n{TABLES[at[1]]()}\n\n<!-- end -->", text)


def outdated_pages() -> dict[Path, str]:
    """Give the new text of each page whose tables differ from the source."""
    texts = {page: page.read_text(encoding="utf-8") for page in sorted(ROOT.glob("docs/**/*.md"))}
    return {page: new for page, text in texts.items() if (new := filled(text)) != text}
