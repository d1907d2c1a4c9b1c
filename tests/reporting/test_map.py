import math
from itertools import combinations

from pytest import approx

from fgsp._auditing.replay import audit
from fgsp._geo.distances import sea_distances
from fgsp._geo.outline import outlines
from fgsp._io.examples import load_example
from fgsp._model.plan import Call, Diversion, Plan, Ship
from fgsp._reporting.charts import style
from fgsp._reporting.charts.map_window import LAND
from fgsp._reporting.charts.positions import positions, sailing
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.charts.voyage_map import map_chart, map_section
from tests.geo.cases import BEYOND_THE_CAPE, on_the_globe

LIFT = Call(place="Alfa", depart_h=0, knots=15, start_h=40, volume_m3=1000)


def plan_of(call, name="Aframax-1"):
    return Plan(ships=[Ship(name=name, tanker="Aframax", calls=[call])])


def sailed(scenario, plan):
    return sailing(scenario, plan, audit(scenario, plan), positions(scenario))


def test_a_leg_goes_round_the_cape_only_with_a_sea_distance():
    def miles(scenario):
        points = sailed(scenario, plan_of(LIFT)).tracks[0].points
        assert points[-1] == approx(positions(scenario).point(BEYOND_THE_CAPE))
        return sum(map(math.dist, points, points[1:]))

    assert (miles(on_the_globe()), miles(sea_distances(on_the_globe()).scenario)) == approx((430, 454), abs=5)


def test_a_diversion_turns_where_the_ship_had_got_to(tiny):
    turned = Diversion(towards="Alfa", depart_h=0, knots=10, nm=30, onward_nm=30)
    found = sailed(tiny, plan_of(LIFT.replace(place="Port", depart_h=3, diversions=[turned])))
    port, alfa = (positions(tiny).at[name] for name in ("Port", "Alfa"))
    (turn,) = found.turns
    assert (math.dist(port, turn.point), math.dist(turn.point, alfa)) == approx((30, 90))
    assert [track.points for track in found.tracks] == [(port, turn.point), (turn.point, port)]


def test_a_ship_with_only_distances_to_go_starts_where_they_put_it(tiny):
    to_go = [{"to": "Port", "nm": 100}, {"to": "Alfa", "nm": 20}]
    scenario = tiny.replace(ships=[{"name": "Gaivota", "tanker": "Aframax", "distances_to_go": to_go}])
    found = sailed(scenario, plan_of(LIFT, "Gaivota"))
    assert math.dist(found.starts["Gaivota"], positions(tiny).at["Port"]) == approx(100, abs=0.1)
    assert found.tracks[0].points[0] == found.starts["Gaivota"]


def test_only_a_map_of_the_globe_has_land(tiny):
    def has_land(scenario):
        outcome = audit(scenario, plan_of(LIFT))
        chart = map_chart(Timeline.of(scenario, outcome, plan=plan_of(LIFT)), outcome)
        return any(trace.get("fillcolor") == LAND for trace in chart.data)

    assert has_land(on_the_globe()) and not has_land(tiny)


def test_land_is_drawn_on_both_sides_of_the_antimeridian():
    middles = [ring.points[:, 0].mean() for ring in outlines((-19, 178), (-15, 182), (400, 400))]
    assert min(middles) < 150 and max(middles) > 250


def test_the_whole_world_takes_few_points():
    assert 1000 < sum(len(ring.points) for ring in outlines((-60, -180), (80, 180), (1200, 470))) < 12_000


def test_without_positions_the_map_keeps_the_distances(tiny):
    port, alfa = (place.replace(x_nm=None, y_nm=None) for place in (tiny.ports[0], tiny.fpsos[0]))
    where = positions(
        tiny.replace(ports=[port], fpsos=[alfa], distances=[{"from": "Port", "to": "Alfa", "nm": 120}])
    )
    assert where.kind == "sketch"
    assert math.dist(*where.at.values()) == approx(120)


def test_the_map_is_unbroken_across_the_date_line():
    where = positions(on_the_globe((60, 179), [(60, -179)]))
    assert math.dist(*where.at.values()) == approx(60)  # 2 degrees of 30 nm


def test_a_crowded_basin_gets_a_close_up_and_no_names_overlap():
    scenario = load_example("santos-25")
    outcome = audit(scenario, Plan(ships=()))
    wide = map_section(Timeline.of(scenario, outcome), outcome).blocks[0].blocks
    assert len(wide) == 2 and all(chart.narrow.layout["width"] <= 390 for chart in wide)
    for chart in (*wide, *(chart.narrow for chart in wide)):
        for a, b in combinations(chart.layout["annotations"][1:], 2):
            widths = style.text_px(a["text"]) + style.text_px(b["text"])
            assert abs(a["y"] - b["y"]) >= 11 or abs(a["x"] - b["x"]) >= widths / 2
    named = {label["text"] for chart in wide for label in chart.layout["annotations"]}
    assert named >= {place.name for place in scenario.places}
