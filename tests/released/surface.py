"""The names that a program can use outside HTTP: exports, client arguments, flags and settings."""

import inspect

import typer.main

import roundsman
from roundsman.cli import app
from roundsman.settings import Settings


def public_surface():
    """List each name as a line of text. An argument that may go by position is listed with its position."""
    yield from (f"export {name}" for name in roundsman.__all__)
    yield from (f"setting {name}" for name in Settings.model_fields)
    yield from _flags(typer.main.get_command(app), "roundsman")
    for name, method in inspect.getmembers(roundsman.Client, inspect.isfunction):
        if name == "__init__" or not name.startswith("_"):
            for position, argument in enumerate(inspect.signature(method).parameters.values()):
                place = f" at {position}" if argument.kind is argument.POSITIONAL_OR_KEYWORD else ""
                yield f"argument Client.{name} {argument.name}{place}"


def _flags(command, path):
    yield f"command {path}"
    for parameter in command.params:
        yield from (f"flag {path} {flag}" for flag in parameter.opts + parameter.secondary_opts)
    for name, inner in getattr(command, "commands", {}).items():
        yield from _flags(inner, f"{path} {name}")
