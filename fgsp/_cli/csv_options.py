"""The option of every command that can write CSV."""

from typing import Annotated

import typer

SemicolonsFlag = Annotated[
    bool | None,
    typer.Option(
        "--semicolons/--commas",
        help="Write CSV with semicolons and decimal commas, as Excel wants it in Brazil or Norway.",
        show_default=False,
    ),
]
