from fgsp._model.plan import Call, Plan, Ship


def feasible(knots, start_h=44, bound=45_000, **more):
    """For `tiny`, whose tank is full at hour 48. It costs 50,000 at 10 knots, and 54,000 at 15."""
    leg_h = 120 / knots
    lift = Call(place="Alfa", depart_h=start_h - 2 - leg_h, knots=knots, start_h=start_h, volume_m3=36_000)
    discharge = lift.replace(place="Port", depart_h=start_h + 6, start_h=start_h + 8 + leg_h)
    ship = Ship(name="Aframax-1", tanker="Aframax", calls=(lift, discharge))
    return Plan(
        status="feasible", cost={10: 50_000, 15: 54_000}[knots], lower_bound=bound, ships=(ship,), **more
    )
