"""`fgsp board`."""

import json
import sys
import threading
import webbrowser
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from fgsp._cli.common import JsonFlag
from fgsp._cli.option_groups import Search, grouped
from fgsp._model.errors import InputError

commands = typer.Typer()


@commands.command()
@grouped
def board(
    path: Annotated[Path, typer.Argument(metavar="DESK|SCENARIO", help="A desk's folder, or a scenario.")],
    plan_path: Annotated[
        Path | None, typer.Argument(metavar="[PLAN]", help="With none, the scenario is solved as you watch.")
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            "--port", metavar="N", min=0, max=65535, help="[default: any free one]", show_default=False
        ),
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    time_limit_s: Annotated[
        float,
        typer.Option("--time-limit", metavar="S", min=0, help="Seconds to solve for, with no plan given."),
    ] = 60,
    as_json: JsonFlag = False,
    *,
    search: Search,
) -> None:
    """See and edit a plan in the browser: drag a lift, and see the audit at once.

    The board runs until Ctrl-C, and only this computer can reach it. Unsaved edits are kept for next time.
    """
    from fgsp._board import searches
    from fgsp._board.server import listen, make_server
    from fgsp._board.session import Session
    from fgsp._board.sources import DeskFolder, Files
    from fgsp._desk import is_desk

    if is_desk(path) and plan_path:
        raise InputError(f"{path} is a desk, which has its own plan. Leave out {plan_path}.")
    source = DeskFolder(path) if is_desk(path) else Files(path, plan_path)
    with listen(port) as listener, closing(Session(source, search.settings)) as session:
        session.worker.warm()
        if session.is_blank:
            searches.optimise(session, time_limit_s)
        server, url = make_server(session, listener)
        print(json.dumps({"url": url}) if as_json else url, flush=True)
        print("The board is open at that address. Press Ctrl-C to close it.", file=sys.stderr, flush=True)
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        server.run([listener])
