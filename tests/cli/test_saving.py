"""What becomes of a result when its file, its pipe or fgsp itself fails. The search is a stand-in."""

import errno
import io
import json
import os
import signal
import sys
import tempfile
from pathlib import Path

import pytest

from fgsp._cli.app import main
from fgsp._cli.commands import solve as command
from fgsp._io.plans import load_plan
from fgsp._io.scenarios import save
from fgsp._model.plan import Plan

CALLS = [
    {"place": "Alfa", "depart_h": 30, "knots": 15, "start_h": 44, "volume_m3": 36_000},
    {"place": "Port", "depart_h": 50, "knots": 15, "start_h": 64, "volume_m3": 36_000},
]
PLAN = Plan(status="feasible", cost=1, ships=[{"name": "Aframax-1", "tanker": "Aframax", "calls": CALLS}])
posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX locks, pipes or signals")


@pytest.fixture
def solve(tiny, tmp_path, monkeypatch, capsys):
    """Runs `fgsp solve`, with `meanwhile` happening during the search. Gives status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FGSP_TRACEBACK")
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    save(tiny, "tiny.json")

    def run(*arguments, meanwhile=lambda: None, plan=PLAN):
        monkeypatch.setattr(command, "_search", lambda *_: (meanwhile(), plan)[1])
        monkeypatch.setattr(sys, "argv", ["fgsp", "solve", "tiny.json", *arguments])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capsys.readouterr()

    return run


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.write = raising(OSError(number, os.strerror(number)))


@posix
def test_a_locked_file_is_refused_before_the_search_and_left_alone_after_it(solve):
    import fcntl

    with open("plan.json", "w") as held:
        status, _, errors = solve("-o", "plan.json", meanwhile=lambda: fcntl.flock(held, fcntl.LOCK_EX))
        assert (status, "Saved the plan to plan-2.json instead" in errors) == (2, True)
        assert (load_plan("plan-2.json"), Path("plan.json").read_text()) == (PLAN, "")
        status, _, errors = solve("-o", "plan.json", meanwhile=raising(AssertionError))
        assert (status, "open in another program" in errors) == (2, True)


@posix
def test_a_file_open_in_a_spreadsheet_program_may_be_closed_in_time(solve):
    for name in ("plan.json", "plan-2.json", "~$plan.json"):
        Path(name).write_text("last month's")
    assert solve("-o", "plan.json")[0] == 2
    assert (load_plan("plan-3.json"), Path("plan-2.json").read_text()) == (PLAN, "last month's")
    status, _, errors = solve("-o", "plan.json", meanwhile=Path("~$plan.json").unlink)
    assert (status, errors.startswith("warning: "), load_plan("plan.json")) == (0, True, PLAN)


def test_a_folder_that_has_gone_sends_the_plan_to_another(solve):
    Path("share").mkdir()
    assert solve("-o", "share/plan.json", meanwhile=Path("share").rmdir)[0] == 2
    assert load_plan("plan-2.json") == PLAN


def test_on_a_full_disk_the_plan_is_printed_and_the_status_is_never_1(solve, monkeypatch):
    monkeypatch.setattr(os, "fsync", raising(OSError(errno.ENOSPC, "No space left on device")))
    status, printed, errors = solve("-o", "plan.csv", plan=PLAN.replace(status="unknown"))
    assert (status, "No space left" in errors, "printed above" in errors) == (2, True, True)
    assert json.JSONDecoder().raw_decode(printed)[0]["ships"][0]["calls"] == CALLS
    assert json.loads(solve("-o", "plan.csv", "--json")[1])["status"] == "feasible"


@pytest.mark.parametrize("number", [errno.EPIPE, errno.ENOSPC])
def test_progress_that_cannot_be_written_ends_nothing(solve, monkeypatch, number):
    monkeypatch.setattr(sys, "stderr", Failing(number))
    assert solve("-o", "plan.json", meanwhile=lambda: print("searching", file=sys.stderr))[0] == 0
    assert load_plan("plan.json") == PLAN


def test_standard_output_is_rescued_from_a_full_disk_but_not_from_a_reader_that_left(solve, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(errno.EPIPE))
    assert (solve("--json")[0], os.listdir()) == (0, ["tiny.json"])
    monkeypatch.setattr(sys, "stdout", Failing(errno.ENOSPC))
    assert solve("--json")[0] == 2
    assert load_plan("fgsp-output-2.json") == PLAN


def test_a_closed_terminal_leaves_the_output_in_a_file_unless_the_plan_was_saved(solve, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(errno.EIO))
    solve("-o", "plan.json")
    assert sorted(os.listdir()) == ["plan.json", "tiny.json"]
    solve()
    assert "Aframax-1" in Path("fgsp-output-2.txt").read_text(encoding="utf-8")


def test_a_legacy_code_page_gets_plain_letters(solve, monkeypatch):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding="cp1251"))
    solve(meanwhile=lambda: print("Búzios Åsgard Snøhvit 海"))
    assert b"Buzios Asgard Snohvit \\u6d77" in stream.buffer.getvalue()
    assert b"36,000 m3" in stream.buffer.getvalue()


@pytest.mark.parametrize(
    "error", [ZeroDivisionError("x"), EOFError(), BrokenPipeError(32, "x"), MemoryError()]
)
def test_a_fault_in_fgsp_is_one_plain_line_and_status_3(solve, monkeypatch, error):
    status, _, errors = solve(meanwhile=raising(error))
    assert (status, errors.startswith("error: fgsp "), errors.count("\n")) == (3, True, 1)
    monkeypatch.setenv("FGSP_TRACEBACK", "1")
    assert "Traceback" in solve(meanwhile=raising(error))[2]


@posix
def test_sigterm_while_loading_ends_the_command_like_ctrl_c(solve, monkeypatch):
    monkeypatch.setattr("fgsp._io.scenarios.load", lambda _: signal.raise_signal(signal.SIGTERM))
    assert solve() == (130, "", "")


def test_a_plan_whose_showing_is_cut_short_is_saved(solve, monkeypatch):
    monkeypatch.setattr(command, "_show", raising(KeyboardInterrupt))
    assert "saved in plan-2.json" in solve()[2]
    assert load_plan("plan-2.json") == PLAN


def test_a_plan_that_misses_cargoes_is_saved_and_names_them_all(solve, tiny):
    cargo = {"fpso": "Alfa", "volume_m3": 1000, "from_h": 0, "to_h": 1}
    save(tiny.replace(cargoes=[cargo | {"name": f"C{n}"} for n in range(40)]), "tiny.json")
    missing = PLAN.replace(status="unknown")
    status, printed, _ = solve("-o", "plan.json", plan=missing)
    assert (status, load_plan("plan.json")) == (1, missing)
    assert "Cargoes not lifted: C0, C1," in printed
    assert "C38, C39." in solve("--json", plan=missing)[2]
