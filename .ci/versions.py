"""`lowest` prints the declared minimums as pip constraints; `newest-python`, this machine's newest Python."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path


def lowest() -> str:
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
    minimums = (re.match(r"([\w-]+)>=([\d.]+)", line) for line in project["project"]["dependencies"])
    return "\n".join(f"{found[1]}=={found[2]}" for found in minimums if found)


def newest_python() -> str:
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")).expanduser()
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
    found = [path for folder in folders for path in folder.glob("python3.*") if path.suffix[1:].isdigit()]
    for python in sorted(found, key=lambda path: -int(path.suffix[1:])):
        # A shim of pyenv's may lead nowhere, and a system's Python may lack venv.
        if not subprocess.run([python, "-c", "import ensurepip, venv"], capture_output=True).returncode:
            return str(python)
    return sys.executable


if __name__ == "__main__":
    print({"lowest": lowest, "newest-python": newest_python}[sys.argv[1]]())
