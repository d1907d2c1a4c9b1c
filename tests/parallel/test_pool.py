import os
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import psutil
import pytest

from fgsp._model.errors import InputError
from fgsp._parallel.pool import run_tasks
from tests.parallel import tasks

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_failed_task_gives_its_error_and_the_rest_their_results(workers):
    results = dict(run_tasks(tasks.square_unless_three, range(6), workers=workers))
    error = results.pop(3)
    assert (type(error), str(error)) == (ValueError, "three")
    assert results == {0: 0, 1: 1, 2: 4, 4: 16, 5: 25}


def test_a_worker_that_dies_loses_only_its_own_task():
    results = dict(run_tasks(tasks.die_at_two, range(6), workers=2))
    assert "status 9" in str(results.pop(2))
    assert results == {0: 0, 1: 1, 3: 3, 4: 4, 5: 5}


def test_workers_are_reused_and_end_with_the_run(tmp_path):
    pids = {pid for _, pid in run_tasks(partial(tasks.sign_and_sleep, tmp_path), [0] * 8, workers=2)}
    assert len(pids) == 2
    assert os.getpid() not in pids
    assert not any(map(psutil.pid_exists, pids))


def test_a_number_of_workers_out_of_range_is_refused():
    with pytest.raises(InputError, match="from 1 to 256"):
        list(run_tasks(abs, [1, 2], workers=0))


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "from fgsp._parallel.pool import run_tasks\n"
        "print('started')\n"
        "print(sorted(run_tasks(abs, [-1, -2, -3], workers=2)))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("started\n[(0, 1), (1, 2), (2, 3)]\n", "")


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_no_worker_outlives_the_parent(tmp_path, how):
    code = (
        "import functools, pathlib, sys; from fgsp._parallel.pool import run_tasks\n"
        "from tests.parallel.tasks import sign_and_sleep\n"
        "list(run_tasks(functools.partial(sign_and_sleep, pathlib.Path(sys.argv[1])), [90] * 4, workers=2))"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code, tmp_path], cwd=ROOT, stderr=subprocess.DEVNULL
    ) as parent:
        tasks.wait_until(lambda: len(list(tmp_path.iterdir())) == 2)
        workers = [psutil.Process(int(path.name)) for path in tmp_path.iterdir()]
        parent.send_signal(getattr(signal, how))
        assert parent.wait(timeout=30) != 0
    tasks.wait_until(lambda: not any(map(_running, workers)))
    assert len(list(tmp_path.iterdir())) == 2


def _running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_large_item_arrives_whole_and_an_unsendable_result_is_an_error():
    assert dict(run_tasks(len, [bytes(3_000_000), b"ab"], workers=2)) == {0: 3_000_000, 1: 2}
    results = dict(run_tasks(memoryview, [b"a", b"b"], workers=2))
    assert ["cannot pickle" in str(error) for error in results.values()] == [True, True]
