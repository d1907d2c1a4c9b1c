"""Compiling and caching, on a package of two tiny kernels. Each solve is a process of its own."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import pytest

from fgsp._solvers.common.kernels import cache, cache_root, jit

ROOT = Path(__file__).parents[3]
TOY = {
    "__init__.py": "",
    "rates.py": "RATE = 2\n",
    "records.py": "from toy.rates import RATE as RATE\n",
    "unrelated.py": "",
    "loops.py": """
from collections import namedtuple
from fgsp._solvers.common.kernels import by_reference, inlined_kernel, kernel
from toy import (
    records,  # (a comment)
)

@inlined_kernel
def scaled(value):
    return value * records.RATE

Tables = namedtuple("Tables", "values")

@kernel
def at(tables, index):
    return scaled(tables.values[index])

def total(values):
    return at(by_reference(Tables(values)), 0) + at(by_reference(Tables(values)), len(values) - 1)
""",
    "compiled.py": "from fgsp._solvers.common.kernels import Kernels\nKERNELS = Kernels(__package__)\n",
    "warm_up.py": """
import numpy as np
from toy import unrelated
from toy.compiled import KERNELS
from toy.loops import total

def warm_up():
    KERNELS.get(total)(np.ones(2))
""",
}
SOLVE = """
import json, sys, numpy as np
from toy.compiled import KERNELS
from toy.loops import total
at_once, told_at_once = KERNELS.ready(), KERNELS.failure
ready = KERNELS.wait(lambda: False)
entry = KERNELS.get(total)
print(json.dumps({
    "at_once": at_once, "told_at_once": told_at_once, "ready": ready, "failure": KERNELS.failure,
    "total": float(entry(np.array([1, 5, 3], dtype=sys.argv[1]))),
    "compiled_here": ready and bool(entry.stats.cache_misses),
    "linked": "fgsp._solvers.common.kernels.linking" in sys.modules,
}))
"""
KEY = "import toy; from fgsp._solvers.common.kernels.key import cache_key; print(repr(cache_key('toy')))"


def install(folder):
    (folder / "toy").mkdir(parents=True)
    for name, text in TOY.items():
        (folder / "toy" / name).write_text(text)
    return folder


def python(folder, *arguments, **variables):
    # The cache folder is relative on purpose.
    variables |= {"FGSP_CACHE_DIR": "cache", "PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", *arguments]
    return subprocess.check_output(command, cwd=folder, env=os.environ | variables, timeout=120)


def solve(folder, dtype="float64", **variables):
    return json.loads(python(folder, SOLVE, dtype, **variables))


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = install(tmp_path_factory.mktemp("first"))
    return folder, solve(folder)


@pytest.fixture
def clone(compiled, tmp_path):
    """The same code and cache, at another path and with new dates."""
    shutil.copytree(compiled[0] / "cache", tmp_path / "cache", copy_function=shutil.copy)
    return install(tmp_path)


def test_the_first_solve_gets_its_code_from_another_process(compiled):
    first = compiled[1]
    assert (first["at_once"], first["ready"], first["compiled_here"]) == (False, True, False)
    assert (first["total"], first["failure"]) == (8, None)


def test_the_compiler_goes_on_to_the_kernels_that_come_later(tmp_path):
    install(tmp_path)
    shutil.copytree(tmp_path / "toy", tmp_path / "later")
    for path in (tmp_path / "later").glob("*.py"):
        path.write_text(path.read_text().replace("toy", "later"))
    (tmp_path / "toy" / "compiled.py").write_text(TOY["compiled.py"].replace("__)", "__, then='later')"))
    script = "from toy.compiled import KERNELS as K; K.ready(); K._compiler.wait()\n"
    script += "from later.compiled import KERNELS; print(KERNELS.ready())"
    assert python(tmp_path, script).strip() == b"True"


def test_a_clone_shares_the_cache_and_may_add_to_it(clone):
    added, again = solve(clone, "int64"), solve(clone, "int64")
    assert (added["at_once"], added["compiled_here"]) == (True, True)
    assert (again["at_once"], again["compiled_here"], again["total"]) == (True, False, 8)


def test_an_emptied_cache_file_is_compiled_again(clone):
    next(clone.rglob("*.nbc")).write_bytes(b"")
    found = solve(clone)
    assert (found["at_once"], found["ready"], found["compiled_here"], found["total"]) == (
        False,
        True,
        False,
        8,
    )


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "checksums.json"])
def test_any_damaged_or_missing_file_is_noticed(clone, pattern):
    (folder,) = (clone / "cache").iterdir()
    path = next(folder.rglob(pattern))
    assert cache.Cache(folder).is_whole()
    path.write_bytes(path.read_bytes()[:-9] + bytes(9))
    assert not cache.Cache(folder).is_whole()
    path.unlink()
    assert not cache.Cache(folder).is_whole()


def test_the_key_follows_what_the_kernels_import_and_the_processor(clone):
    (first,) = (repr(folder.name).encode() for folder in (clone / "cache").iterdir())
    (clone / "toy/unrelated.py").write_text("EDITED = True\n")
    assert python(clone, KEY).strip() == first
    assert python(clone, KEY, NUMBA_CPU_NAME="generic").strip() != first
    (clone / "toy/rates.py").write_text("RATE = 3\n")
    assert python(clone, KEY).strip() != first


def test_plain_numba_gives_the_same_answer(tmp_path):
    found = solve(install(tmp_path), FGSP_PLAIN_NUMBA="1")
    assert (found["ready"], found["linked"], found["compiled_here"], found["total"]) == (
        True,
        False,
        False,
        8,
    )


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("raise OSError(28, 'No space left on device')", "No space left"),
        ("import os; os._exit(9)", "status 9"),
    ],
)
def test_a_failure_is_told_and_the_next_solve_need_not_wait_to_hear_it(tmp_path, fault, reason):
    (install(tmp_path) / "toy/unrelated.py").write_text(fault)
    found = solve(tmp_path)
    assert (found["told_at_once"], found["ready"], found["total"]) == (None, False, 8)
    assert reason in found["failure"]
    assert solve(tmp_path)["told_at_once"] == found["failure"]


def test_a_dead_compilers_claim_is_taken_over_and_the_second_death_told(tmp_path):
    folder = cache.Cache(tmp_path)
    assert (folder.claim(), folder.claim()) == (True, False)
    for told in (False, True):
        os.utime(tmp_path / "claimed", (time.time() - 60,) * 2)
        assert folder.claim()
        assert bool(folder.last_failure()) == told


def test_without_a_home_or_a_writable_folder_a_temporary_one_is_found_again(tmp_path, monkeypatch):
    def homeless(_):
        raise RuntimeError("Could not determine home directory.")

    (tmp_path / "file").touch()
    monkeypatch.setenv("FGSP_CACHE_DIR", str(tmp_path / "file/cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(cache, "user_cache_path", homeless)
    root = cache_root()
    assert root.parent == tmp_path
    monkeypatch.setattr(cache, "user_cache_path", lambda _: Path("~/.cache/fgsp"))
    assert cache_root() == root


def unused_for(days, folder, file="checksums.json"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / file).touch()
    os.utime(folder, (time.time() - days * 86_400,) * 2)
    return folder


def test_compiling_prunes_old_code_and_nothing_else(tmp_path):
    root = install(tmp_path) / "cache"
    old, recent = unused_for(31, root / ("a" * 16)), unused_for(29, root / ("b" * 16))
    theirs = [unused_for(99, root / "photos"), unused_for(99, root / ("c" * 16), "thesis.tex")]
    python(tmp_path, "from toy.compiled import KERNELS; KERNELS.compile()")
    assert not old.exists()
    assert all(folder.exists() for folder in (recent, *theirs))


def test_of_many_caches_the_last_used_are_kept(tmp_path):
    folders = [unused_for(days + 0.5, tmp_path / f"{days:016x}") for days in range(20)]
    cache.Cache(folders[-1]).note_use()
    cache.prune(tmp_path)
    assert sorted(tmp_path.iterdir()) == [*folders[:11], folders[-1]]


def test_only_the_numba_whose_internals_are_tested_can_be_installed():
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    minors = [int(version.split(".")[1]) for version in jit.LINKING_TESTED_ON]
    assert f"numba>=0.{min(minors)},<0.{max(minors) + 1}" in dependencies
