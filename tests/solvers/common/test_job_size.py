import pytest

from fgsp._io.examples import load_example
from fgsp._model.errors import InputError
from fgsp._solvers.common.job_size import check_job_size, least_voyages


def changed(tiny, fpso=(), tanker=(), port=(), **top):
    """A year of `tiny`, with as many ships as it takes and no time alongside but the pumping."""
    quick = {"mooring_h": 0, "transfer_h": 0}
    return tiny.replace(
        fpsos=[tiny.fpsos[0].replace(**quick | dict(fpso))],
        ports=[tiny.ports[0].replace(**quick | dict(port))],
        tankers=[tiny.tankers[0].replace(**{"count": None} | dict(tanker))],
        **{"horizon_h": 8760} | top,
    )


def copies(record, number, **fields):
    return [record.replace(name=f"{record.name}{n}", **fields) for n in range(number)]


def test_voyages_are_the_oil_over_what_a_ship_holds(tiny):
    # 8,760 h at 500 m³, less 24,000 m³ of ullage.
    assert least_voyages(changed(tiny, tanker={"capacity_m3": 1000}, end_cover_h=0)) == 4356


@pytest.mark.parametrize(
    ("slip", "pointer"),
    [
        ({"tanker": {"capacity_m3": 110}}, "Alfa must give up .* tanker that may call holds 110 m³"),
        ({"fpso": {"capacity_m3": 100, "stock_m3": 76}}, "its tank or parcel size allows"),
        ({"fpso": {"parcels_m3": [95]}}, "allows 95 m³ a call"),
        ({"port": {"capacity_m3": 9, "consumption_m3_per_h": 500}}, "Port must be brought"),
    ],
)
def test_a_slip_of_units_is_refused_and_pointed_at(tiny, slip, pointer):
    with pytest.raises(InputError, match=f"limit is 5,000.*{pointer}.*Check the units"):
        check_job_size(changed(tiny, **slip))


def test_oil_that_the_fleet_could_never_carry_does_not_count(tiny):
    # One ship, 16 h for a round trip at full speed, and a voyage that ends after the horizon.
    assert least_voyages(changed(tiny, tanker={"capacity_m3": 10, "count": 1})) == 8760 / 16 + 1


def test_too_many_places_types_speeds_or_laden_ships_are_refused(tiny):
    fpso, tanker = tiny.fpsos[0], tiny.tankers[0]
    speeds = [tanker.speeds[0].replace(knots=5 + n / 10) for n in range(100)]
    for things, changes in {
        "ports and FPSOs": {"fpsos": copies(fpso, 500)},
        "tanker types": {"tankers": copies(tanker, 201)},
        "speeds over all": {"tankers": copies(tanker, 21, speeds=speeds)},
        "ways to sail": {"fpsos": copies(fpso, 400), "tankers": copies(tanker, 2, speeds=speeds)},
        "start laden": {"tankers": copies(tanker, 1, count=5000, cargo_m3=1)},
        "mooring windows": {
            "fpsos": copies(fpso, 60, mooring_from_hour=6, mooring_to_hour=18),
            "horizon_h": 87_600,
        },
    }.items():
        with pytest.raises(InputError, match=things):
            check_job_size(tiny.replace(**changes))


def test_real_use_is_well_below_the_limit():
    brazil = load_example("brazil-40").replace(horizon_h=600 * 24)
    assert 1500 < least_voyages(brazil) < 2500
    paper = load_example("table1-100")
    for scenario in (brazil, paper.replace(fpsos=copies(paper.fpsos[0], 300))):
        check_job_size(scenario)
