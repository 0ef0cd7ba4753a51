"""The form of a log on the command line: made from options and files, and saved for the next export."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import typer

from roundsman.api.bodies.json_body import decode_json
from roundsman.cli.calling import fail, read_file
from roundsman.models.logs.form import FILE_FIELDS


class LogOptions(NamedTuple):
    """The options of `roundsman run` that only a log takes."""

    fields: list[str]
    assets: Path | None
    plant: Path | None
    form: Path | None
    save_form: Path | None
    strict: bool

    @property
    def given(self) -> list[str]:
        """The flags that were used."""
        names = (name for name, value in self._asdict().items() if value)
        return [
            f"--{name.removesuffix('s') if name == 'fields' else name.replace('_', '-')}" for name in names
        ]

    def as_form(self) -> dict[str, Any]:
        """Give every field but the log itself. `--field` overrides the saved form."""
        form = {} if self.form is None else _object_in(self.form, "--form")
        if isinstance(form.get("form"), dict):  # The file holds a whole fit.
            form = form["form"]
        if form.keys() & set(FILE_FIELDS):
            raise typer.BadParameter(
                "A form cannot hold files. Give the list with --assets.", param_hint="--form"
            )
        form |= dict(map(_form_field, self.fields))
        if self.assets:
            form["assets"] = read_file(self.assets)
        if self.plant:
            form["plant"] = _object_in(self.plant, "--plant")
        return form | ({"strict": True} if self.strict else {})

    def save(self, fit: dict[str, Any]) -> None:
        """Write a fit's `form` to the file that `--save-form` names, if any."""
        if self.save_form is None:
            return
        try:
            self.save_form.write_text(json.dumps(fit["form"], indent=2, ensure_ascii=False) + "\n", "utf-8")
        except OSError as error:
            fail(f"Cannot write {self.save_form}: {error.strerror}.")


def _object_in(file: Path, flag: str) -> dict[str, Any]:
    document = decode_json(read_file(file), charset="windows-1252")
    if not isinstance(document, dict):
        raise typer.BadParameter(f"{file} must hold a JSON object.", param_hint=flag)
    return document


def _form_field(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if name == "assets":
        raise typer.BadParameter("Give the asset list with --assets FILE.", param_hint="--field")
    if not equals or name in FILE_FIELDS:
        raise typer.BadParameter("Write NAME=VALUE, as in day_first=true.", param_hint="--field")
    return name, value
