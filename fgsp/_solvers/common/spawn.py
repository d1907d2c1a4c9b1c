"""Starting another Python that runs the same code as this one."""

import os
import subprocess
import sys
from typing import Any


def spawn(module: str, function: str, *arguments: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Call `module.function(*arguments)` in a process that the terminal's Ctrl-C does not reach."""
    folders = [os.path.abspath(folder) for folder in sys.path]
    code = (
        f"import sys; sys.path[:] = sys.argv[{len(arguments) + 1}:]; "
        f"from {module} import {function}; {function}(*sys.argv[1:{len(arguments) + 1}])"
    )
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    else:
        options["start_new_session"] = True
    return subprocess.Popen([sys.executable, "-c", code, *arguments, *folders], **options)
