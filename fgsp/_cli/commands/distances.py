"""`fgsp distances`."""

import typer

commands = typer.Typer()
