import threading
from functools import partial

import pytest

import fgsp

STUDIES = {
    "compare": fgsp.compare,
    "sweep": partial(fgsp.sweep, parameter="carbon_tax", values=[0, 100, 200]),
    "robust": partial(fgsp.robust, margins_h=[0, 12]),
}


@pytest.fixture
def cancel():
    return threading.Event()


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_that_is_cancelled_at_once_solves_nothing_and_says_so(name, tiny, cancel, monkeypatch):
    solves = []
    monkeypatch.setattr("fgsp._studies.jobs.solve", lambda *given, **_: solves.append(given))
    cancel.set()
    result = STUDIES[name](tiny, workers=1, cancel=cancel)
    assert solves == []
    assert "was cancelled" in result.summary()


@pytest.mark.parametrize("name", STUDIES)
def test_the_solve_in_hand_gives_its_best_plan(name, cancel, monkeypatch):
    plans = []

    def solve(*given, **settings):
        plans.append(fgsp.solve(*given, **settings, on_progress=lambda now: now.cost and cancel.set()))
        return plans[-1]

    monkeypatch.setattr("fgsp._studies.jobs.solve", solve)
    result = STUDIES[name](fgsp.load_example("santos-6"), workers=1, time_limit_s=600, cancel=cancel)
    assert [(plan.is_valid, plan.stopped) for plan in plans] == [(True, "interrupted")]
    assert "was cancelled" in result.summary()
    assert len(result.to_frame()) >= 2


def test_a_search_that_was_cut_short_is_not_resumed_from(cancel, monkeypatch, tmp_path):
    solve = partial(fgsp.solve, on_progress=lambda now: now.cost and cancel.set())
    monkeypatch.setattr("fgsp._studies.jobs.solve", solve)
    STUDIES["sweep"](fgsp.load_example("santos-6"), workers=1, resume_dir=tmp_path, cancel=cancel)
    assert list(tmp_path.iterdir()) == []


def test_robust_is_cancelled_among_its_replays(tiny, cancel):
    def on_progress(stage, *_):
        if stage == "Replays":
            cancel.set()

    result = STUDIES["robust"](tiny, workers=1, work_limit=0.05, on_progress=on_progress, cancel=cancel)
    assert [(option.figures.valid, option.risk) for option in result.options] == [(True, None)] * 2
    assert "was cancelled" in result.summary()


@pytest.mark.parametrize("workers", [1, 2])
def test_seeds_hand_in_their_best_plan(cancel, workers):
    threading.Timer(0.5, cancel.set).start()
    plan = fgsp.solve_seeds(
        fgsp.load_example("santos-25"), 2, time_limit_s=600, workers=workers, cancel=cancel
    )
    assert plan.stopped == "interrupted"
    assert plan.ships
