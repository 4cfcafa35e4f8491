"""The commands, gathered."""

import os
from typing import Annotated

import typer

from thermobase._version import __version__
from thermobase.cli import (
    admin,
    assess,
    browsing,
    equilibrium,
    identifiers,
    libraries,
    processes,
    reading,
    workbench,
    writing,
)
from thermobase.cli.common import Server

_MODULES = (
    reading,
    browsing,
    identifiers,
    equilibrium,
    processes,
    libraries,
    writing,
    assess,
    workbench,
    admin,
)


def _version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


def _common(
    server: Server = None,
    _shown: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    if server:
        os.environ["THERMOBASE_SERVER"] = server


def app_for(word: str | None = None) -> typer.Typer:
    """With the command of this name alone if there is one, since typer takes 0.05 s to prepare them all."""
    app = typer.Typer(
        help="Standard thermodynamic functions of pure substances.",
        callback=_common,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.registered_commands = [
        command
        for module in _MODULES
        for command in module.commands.registered_commands
        if command.callback and word == (command.name or command.callback.__name__.replace("_", "-"))
    ]
    for module in () if app.registered_commands else _MODULES:
        app.add_typer(module.commands)
    return app


app = app_for()
