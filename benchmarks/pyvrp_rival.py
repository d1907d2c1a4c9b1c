"""PyVRP on a converted Solomon scenario: python -m benchmarks.pyvrp_rival SCENARIO SECONDS ...

One search runs for the longest of the times. Prints its best cost at each, as a JSON list.
"""

import json
import sys
from itertools import accumulate
from pathlib import Path

from pyvrp import Model
from pyvrp.stop import MaxRuntime

TENTHS = 10  # PyVRP works in integers, and the distances have one decimal


def model_of(scenario):
    model, tanker = Model(), scenario["tankers"][0]
    places = {place["name"]: model.add_location(0, 0) for place in scenario["ports"] + scenario["fpsos"]}
    model.add_depot(places[scenario["ports"][0]["name"]])
    model.add_vehicle_type(
        tanker["count"], round(tanker["capacity_m3"]), tw_late=round(TENTHS * scenario["horizon_h"])
    )
    for fpso in scenario["fpsos"]:
        model.add_client(
            places[fpso["name"]],
            pickup=round(fpso["stock_m3"]),
            service_duration=round(TENTHS * fpso["transfer_h"]),
            tw_early=round(TENTHS * fpso["earliest_h"]),
            tw_late=round(TENTHS * fpso["latest_h"]),
        )
    for leg in scenario["distances"]:
        one, other, length = places[leg["from"]], places[leg["to"]], round(TENTHS * leg["nm"])
        model.add_edge(one, other, length, length)
        model.add_edge(other, one, length, length)
    return model


def main(path, times):
    stats = (
        model_of(json.loads(Path(path).read_text()))
        .solve(MaxRuntime(max(times)), seed=0, display=False)
        .stats
    )
    found = [
        (at, step.best_cost / TENTHS)
        for at, step in zip(accumulate(stats.runtimes), stats.data, strict=True)
        if step.best_feas
    ]
    print(json.dumps([min((cost for at, cost in found if at <= seconds), default=None) for seconds in times]))


if __name__ == "__main__":
    main(sys.argv[1], [float(seconds) for seconds in sys.argv[2:]])
