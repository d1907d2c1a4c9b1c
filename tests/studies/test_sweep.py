import pytest
from pytest import approx

from fgsp._model.errors import InputError
from fgsp._studies import jobs
from fgsp._studies.compare import at_fixed_speed
from fgsp._studies.parameters import Axis
from fgsp._studies.sweep import CommonVoyage, sweep

REAL_SOLVE = jobs.solve


def costs(result):
    return [point.figures.cost for point in result.points]


@pytest.fixture
def solves(monkeypatch):
    """Lets a test spoil the solves at some carbon taxes, and lists the taxes solved for."""

    class Solves(list):
        def spoil(self, tax, *stand_ins):
            spoilers[tax] = list(stand_ins)

    spoilers, seen = {}, Solves()

    def solve(scenario, **options):
        seen.append(scenario.carbon_tax_per_t)
        return (spoilers.get(scenario.carbon_tax_per_t) or [REAL_SOLVE]).pop()(scenario, **options)

    monkeypatch.setattr(jobs, "solve", solve)
    return seen


def test_a_carbon_tax_slows_the_ship_at_the_break_even(dear_hire):
    result = sweep(dear_hire, "carbon_tax", [200, 0, 100, 100], workers=1)
    assert [point.value for point in result.points] == [0, 100, 200]
    assert costs(result) == approx([114_000, 114_000 + 15_388.8, 126_000 + 15_388.8], rel=1e-4)
    assert [point.figures.mean_knots for point in result.points] == approx([15, 15, 10])
    assert [point.cost_per_t_avoided for point in result.points] == [None, None, approx(155.96, abs=0.05)]
    assert result.points[2].co2_avoided_t == approx(76.944)
    assert result.points[0].figures.fleet == {"Aframax": 1}
    assert result.common_voyages == (CommonVoyage(("Alfa", "Port"), 1),)


@pytest.mark.parametrize(
    ("parameter", "values", "expected"),
    [
        # 38 h of hire and 24 t of fuel at 10 knots; 30 h and 48 t at 15.
        ("variable_cost", [0.4, 2], [30_000 + 48 * 200, 38_000 + 24 * 1000]),
        ("fuel_price", [100, 800], [30_000 + 48 * 100, 38_000 + 24 * 800]),
        ("hire", [0.5, 3], [19_000 + 24 * 500, 90_000 + 48 * 500]),
    ],
)
def test_each_price_is_swept(tiny, parameter, values, expected):
    assert costs(sweep(tiny, parameter, values, workers=1)) == approx(expected, rel=1e-4)


def test_the_variable_cost_is_the_papers_too(tiny):
    speeds = [speed.replace(cost_per_h=700) for speed in tiny.tankers[0].speeds]
    priced = tiny.replace(carbon_tax_per_t=50, tankers=[tiny.tankers[0].replace(speeds=speeds)])
    doubled = Axis.of(priced, "variable_cost", None).at(2)
    assert (doubled.tankers[0].speeds[0].cost_per_h, doubled.tankers[0].hire_per_h) == (1400, 1000)
    assert doubled.carbon_tax_per_t == 100


@pytest.mark.parametrize(("rules", "workers"), [("continuous", 2), ("single-visit", 1)])
def test_a_point_does_not_borrow_ships_that_it_lacks(tiny, rules, workers):
    none, one = sweep(tiny.replace(rules=rules), "ships", [0, 1], workers=workers, time_limit_s=1).points
    assert none.error is None
    assert none.figures is None or not (none.figures.valid or none.figures.fleet)
    assert one.figures.valid


def test_a_point_takes_another_points_cheaper_plan(dear_hire, solves):
    def poor_search(scenario, **options):
        plan = REAL_SOLVE(at_fixed_speed(scenario, 10), **options)
        return plan.replace(status="feasible", lower_bound=None, gap=None)

    solves.spoil(100, poor_search)
    result = sweep(dear_hire, "carbon_tax", [0, 100], workers=1)
    assert costs(result) == approx([114_000, 129_388.8], rel=1e-4)
    assert result.points[1].plan_from == 0
    assert solves == [0, 100, 100]
    assert result.points[1].figures.status == "optimal"


def fail(scenario, **options):
    raise MemoryError("no room")


def test_a_failed_point_is_reported_and_alone_is_solved_again(dear_hire, solves, tmp_path):
    solves.spoil(100, fail, fail)  # its own solve, and that from the plan of another point
    result = sweep(dear_hire, "carbon_tax", [0, 100, 200], workers=1, resume_dir=tmp_path)
    assert [point.error for point in result.points] == [None, "MemoryError: no room.", None]
    assert (result.points[1].plan_from, result.points[1].figures.gap) == (0, None)
    solves.clear()
    assert not sweep(dear_hire, "carbon_tax", [0, 100, 200], workers=1, resume_dir=tmp_path).points[1].error
    assert solves == [100]


def test_a_cluster_lost_before_the_second_round_loses_no_point(dear_hire, solves, monkeypatch):
    def run_tasks(task, items, **options):
        if solves:
            raise InputError("No Dask scheduler answers.")
        return (pair for pair in enumerate([task(items[0]), ConnectionError("gone")]))

    monkeypatch.setattr(jobs, "run_tasks", run_tasks)
    result = sweep(dear_hire, "carbon_tax", [0, 100])
    assert costs(result) == approx([114_000, 129_388.8], rel=1e-4)
    assert result.points[1].error == "ConnectionError: gone."
    assert "No Dask scheduler answers." in result.notes[0]


def test_an_interrupted_sweep_resumes(dear_hire, solves, tmp_path):
    solves.spoil(
        200, lambda scenario, **options: REAL_SOLVE(scenario, **options).replace(stopped="interrupted")
    )
    with pytest.raises(KeyboardInterrupt):
        sweep(dear_hire, "carbon_tax", [0, 100, 200, 300], workers=1, resume_dir=tmp_path)
    solves.clear()
    resumed = sweep(dear_hire, "carbon_tax", [0, 100, 200, 300], workers=1, resume_dir=tmp_path)
    assert solves == [200, 300]
    assert costs(resumed) == approx(costs(sweep(dear_hire, "carbon_tax", [0, 100, 200, 300], workers=1)))


def test_saved_points_are_not_used_once_stale_or_damaged(tiny, dear_hire, solves, tmp_path):
    sweep(tiny, "carbon_tax", [0], workers=1, resume_dir=tmp_path)
    (saved,) = tmp_path.iterdir()
    sweep(dear_hire, "carbon_tax", [0], workers=1, resume_dir=tmp_path)
    sweep(tiny, "carbon_tax", [0], workers=1, resume_dir=tmp_path, time_limit_s=30)
    saved.write_text('{"ships": [')
    sweep(tiny, "carbon_tax", [0], workers=1, resume_dir=tmp_path)
    assert solves == [0, 0, 0, 0]


@pytest.mark.parametrize(
    ("parameter", "values", "target", "mend"),
    [
        ("carbon_tax", [], None, "from 1 to 100 values"),
        ("carbon_tax", [0, -5], None, "0 or more"),
        ("carbon_tax", [float("nan")], None, "0 or more"),
        ("carbon", [1], None, "Did you mean 'carbon_tax'"),
        ("ships", [1.5], None, "whole numbers"),
        ("ships", [1], "Afromax", "Did you mean 'Aframax'"),
        ("hire", [2000], None, "multipliers"),
        ("fuel_price", [500], "MDO", "Did you mean 'MGO'"),
    ],
)
def test_a_bad_range_is_refused(tiny, parameter, values, target, mend):
    with pytest.raises(InputError, match=mend):
        sweep(tiny, parameter, values, target=target)
