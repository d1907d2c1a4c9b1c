"""Compiles every kernel with plain numba, the fallback for a version whose internals we do not know.

The plans must be those that the usual compiler gives. It takes minutes, so it is not among the tests.
"""

import json
import os
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import fgsp

EXAMPLES = ("table1-10", "santos-6", "operator-8")
# Unoptimised code is much quicker to compile, and is typed and lowered in the same way.
PLAINLY = {"FGSP_PLAIN_NUMBA": "1", "NUMBA_OPT": "0"}


def costs() -> dict[str, float | None]:
    package = Path(fgsp.__file__).parent
    for path in sorted(package.rglob("compiled.py"), key=lambda path: -len(path.parts)):
        import_module(".".join(path.relative_to(package.parent).with_suffix("").parts)).KERNELS.compile()
    limits = {"workers": 1, "work_limit": 0.2, "time_limit_s": 600}
    return {name: fgsp.solve(fgsp.load_example(name), **limits).cost for name in EXAMPLES}


def plain_costs() -> dict[str, float | None]:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | PLAINLY | {"FGSP_CACHE_DIR": cache}
        return dict(json.loads(subprocess.check_output([sys.executable, __file__], env=environment)))


if __name__ == "__main__":
    if os.environ.get("FGSP_PLAIN_NUMBA"):
        print(json.dumps(costs()))
        assert "fgsp._solvers.common.kernels.linking" not in sys.modules
    else:
        usual, plain = costs(), plain_costs()
        if plain != usual or None in usual.values():
            sys.exit(f"The usual compiler gives {usual}, and plain numba {plain}.")
        print(f"Plain numba gives the same plans: {plain}")
