"""Generate the manual's tables from the source: `python -m tools.manual` rewrites them.

A page marks each table with `<!-- generated: NAME -->` and `<!-- end -->`. Start with `pages.py`, which fills
those blocks. `fields.py` reads the models, `constants.py` the limits and settings, and `codes.py` the
warnings. `words.toml` explains whatever has no docstring to say it.
"""
