"""Runs the `sh` and `python` blocks of each page in docs/, in order, in an empty folder."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs"
RUNNERS = {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def failure(page: Path) -> str | None:
    blocks = re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    with tempfile.TemporaryDirectory() as folder:
        for language, code in blocks:
            command = [*RUNNERS[language], code]
            done = subprocess.run(
                command, cwd=folder, env=ENVIRONMENT, stdin=subprocess.DEVNULL, capture_output=True, text=True
            )
            if done.returncode:
                return f"{code}\nexit status {done.returncode}\n{done.stdout}{done.stderr}"
    print(f"{page.name}: {len(blocks)} blocks ran", flush=True)
    return None


if __name__ == "__main__":
    pages = [Path(name) for name in sys.argv[1:]] or sorted(DOCS.glob("*.md"))
    failures = [f"{page.name}:\n{text}" for page in pages if (text := failure(page))]
    sys.exit("\n".join(failures) or 0)
