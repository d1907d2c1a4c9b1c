"""`fgsp roll` and `fgsp repair`."""

import typer

commands = typer.Typer()
