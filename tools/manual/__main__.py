"""Rewrite the generated tables of the manual, and say what `words.toml` lacks."""

from tools.manual import codes, constants
from tools.manual.pages import outdated_pages
from tools.manual.source import ROOT

for page, text in outdated_pages().items():
    page.write_text(text, encoding="utf-8", newline="\n")
    print(f"Rewrote {page.relative_to(ROOT)}")
for remark in (*codes.remarks(), *constants.remarks()):
    print(f"tools/manual/words.toml: {remark}")
