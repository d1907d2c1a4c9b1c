"""A scenario as the solver sees it. Money is scaled, so that tolerances mean the same in any currency."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fgsp._model.scenario import Fpso, Scenario
from fgsp._solvers.common.costs import distance_matrix, sailing_cost_per_h
from fgsp._solvers.single_visit.data import legs
from fgsp._solvers.single_visit.data.legs import LADEN_ABOVE_M3, SLACK, Array, Network
from fgsp._solvers.single_visit.data.passages import passages_h
from fgsp._solvers.single_visit.data.windows import lift_window, needs_lift

# Up to this many FPSOs, CP-SAT pricing has the last word, and the aids for large scenarios do not pay.
PAPER_SIZE = 12


class Voyage(NamedTuple):
    vessel_class: int
    stops: tuple[int, ...]
    speeds: tuple[int, ...]  # one more than stops
    cost: float


class Problem:
    def __init__(self, scenario: Scenario, last_starts_h: Array | None = None) -> None:
        """`last_starts_h` brings the end of each FPSO's window forward."""
        self.scenario = scenario
        self.fpsos = len(scenario.fpsos)
        self.small = self.fpsos <= PAPER_SIZE
        self.classes = len(scenario.tankers)
        sites, closures = _sites(scenario)
        if last_starts_h is not None:
            sites["closes_h"][: self.fpsos] = np.minimum(sites["closes_h"][: self.fpsos], last_starts_h)
        self.required: Array = sites["required"][: self.fpsos] > 0
        network = Network(sites, closures, *_fleet(scenario), distance_matrix(scenario), np.empty(0))
        # No lift starts before a ship can be there. Knowing that sharpens every bound on its volume.
        self.outward_h = passages_h(scenario, network, outward=True)
        arrivals_h = self.outward_h + network.classes["available_h"][:, None]
        soonest_h = arrivals_h.min(axis=0, initial=np.inf)
        opens_h, closes_h = sites["opens_h"][: self.fpsos], sites["closes_h"][: self.fpsos]
        opens_h[:] = np.maximum(opens_h, np.minimum(soonest_h, closes_h))
        self.network = network._replace(least_cost=self._least_costs(network))
        self.money_unit = self._scale_money()
        self.open_legs: Array = np.isfinite(self.network.least_cost.min(axis=0, initial=np.inf))
        self.usable = [
            vessel_class
            for vessel_class in range(self.classes)
            if np.isfinite(self.network.least_cost[vessel_class]).any()
        ]
        self.largest_first = sorted(
            self.usable, key=lambda vessel_class: -network.classes[vessel_class]["capacity_m3"]
        )

    def options(self) -> Array:
        return np.zeros(self.network.speeds.shape[1], legs.CALL)

    def voyage(self, vessel_class: int, stops: Sequence[int], rivals: int = 48) -> Voyage | None:
        """These lifts in this order at well-chosen speeds, if the class can make them."""
        calls, route = np.zeros(1 + rivals * (len(stops) + 1), legs.CALL), np.array(stops)
        last = legs.best_speeds(self.network, vessel_class, route, np.inf, rivals, self.options(), calls)
        return trace_voyage(vessel_class, stops, calls, last)

    def at_speeds(self, vessel_class: int, stops: tuple[int, ...], speeds: tuple[int, ...]) -> Voyage | None:
        """These lifts in this order at these speeds, if the class can make them."""
        calls = (
            self.timed(vessel_class, stops, speeds)
            if max(speeds) < self.network.classes[vessel_class]["speeds"]
            else []
        )
        cost = float(self.network.classes[vessel_class]["fixed_cost"]) + sum(cost for _, _, cost in calls)
        return Voyage(vessel_class, stops, speeds, cost) if calls else None

    def timed(
        self, vessel_class: int, stops: Sequence[int], speeds: Sequence[int]
    ) -> list[tuple[float, float, float]]:
        """(start, volume, cost) of each call, as early as can be. Empty if a rule is broken."""
        network, ship = self.network, self.network.classes[vessel_class]
        here, free_h, load_m3, calls = ship["home"], ship["available_h"], 0.0, []
        for to, index in zip((*stops, ship["home"]), speeds, strict=True):
            if network.least_cost[vessel_class, here, to] == np.inf:
                return []
            site, speed = network.sites[to], network.speeds[vessel_class, index]
            hours = network.nm[here, to] * speed["h_per_nm"] + site["mooring_h"]
            cost = hours * speed["laden_per_h" if load_m3 > LADEN_ABOVE_M3 else "ballast_per_h"]
            discharge_m3 = load_m3 if to == ship["home"] else 0.0
            start_h = legs.first_start_h(network.closures, site, free_h + hours, discharge_m3)
            lift_m3 = legs.lift_m3(site, start_h)
            load_m3 += lift_m3
            if start_h > site["closes_h"] + SLACK or load_m3 > ship["capacity_m3"] + SLACK:
                return []
            calls.append((float(start_h), float(lift_m3 + discharge_m3), float(cost + site["call_cost"])))
            here, free_h = to, start_h + legs.pumping_h(site, lift_m3 + discharge_m3)
        return calls

    def _least_costs(self, network: Network) -> Array:
        sites, places = network.sites, self.scenario.places
        least_m3 = legs.lift_m3(sites, sites["opens_h"])
        first_free_h = sites["opens_h"] + legs.pumping_h(sites, least_m3)
        is_fpso = np.arange(len(places)) < self.fpsos
        least = np.full((self.classes, len(places), len(places)), np.inf)
        for vessel_class, (tanker, ship) in enumerate(
            zip(self.scenario.tankers, network.classes, strict=True)
        ):
            calls = np.array([place.name not in tanker.barred for place in places])
            calls &= (is_fpso | (np.arange(len(places)) == ship["home"])) & (sites["closes_h"] >= 0)
            if not ship["count"] or not calls[ship["home"]] or is_fpso[ship["home"]]:
                continue
            for speed in network.speeds[vessel_class, : ship["speeds"]]:
                hours = network.nm * speed["h_per_nm"] + sites["mooring_h"]
                either = min(speed["laden_per_h"], speed["ballast_per_h"])
                per_h = np.where(np.greater(least_m3, LADEN_ABOVE_M3), speed["laden_per_h"], either)
                cost = hours * np.where(is_fpso, per_h, speed["ballast_per_h"])[:, None] + sites["call_cost"]
                free_h = np.maximum(np.where(is_fpso, first_free_h, 0), ship["available_h"])
                in_time = free_h[:, None] + hours <= sites["closes_h"] + 2 * SLACK
                least[vessel_class] = np.minimum(least[vessel_class], np.where(in_time, cost, np.inf))
            fits = np.add.outer(least_m3, least_m3) <= ship["capacity_m3"] + 2 * SLACK
            least[vessel_class][~(fits & np.outer(calls, calls)) | np.eye(len(places), dtype=bool)] = np.inf
        return least

    def _scale_money(self) -> float:
        """Divide all costs by a power of two that makes the cheapest call at an FPSO cost tens."""
        network = self.network
        from_home = (
            network.least_cost[:, self.fpsos :, : self.fpsos] + network.classes["fixed_cost"][:, None, None]
        )
        costs = from_home.min(axis=(0, 1), initial=np.inf)[self.required]
        costs = costs[np.isfinite(costs) & (costs > 0)]
        if not len(costs):
            costs = network.least_cost[np.isfinite(network.least_cost) & (network.least_cost > 0)]
        unit = 2.0 ** round(math.log2(np.median(costs) / 32)) if len(costs) else 1.0
        rates = network.speeds["ballast_per_h"], network.speeds["laden_per_h"]
        for money in (*rates, network.least_cost, network.sites["call_cost"], network.classes["fixed_cost"]):
            money /= unit
        return unit


def trace_voyage(vessel_class: int, stops: Sequence[int], calls: Array, last: int) -> Voyage | None:
    """The voyage that `best_speeds` left in `calls`."""
    if last < 0:
        return None
    cost, speeds = float(calls[last]["cost"]), []
    while last:
        speeds.append(int(calls[last]["speed"]))
        last = calls[last]["parent"]
    return Voyage(vessel_class, tuple(stops), tuple(reversed(speeds)), cost)


def _sites(scenario: Scenario) -> tuple[Array, Array]:
    sites = np.zeros(len(scenario.places), legs.SITE)
    closures: list[tuple[float, float]] = []
    for site, place in zip(sites, scenario.places, strict=True):
        site["mooring_h"], site["transfer_h"] = place.mooring_h, place.transfer_h
        site["h_per_m3"] = 1 / (place.transfer_m3_per_h or math.inf)
        site["call_cost"], site["closes_h"] = place.call_cost, scenario.horizon_h
        site["first_closure"] = len(closures)
        closures += sorted((period.from_h, period.to_h) for period in place.closed)
        site["end_closure"] = len(closures)
        if isinstance(place, Fpso):
            first_h, last_h = lift_window(scenario, place)
            site["opens_h"], site["closes_h"] = (first_h, last_h) if first_h <= last_h + SLACK else (0, -1)
            site["stock_m3"] = max(0.0, place.stock_m3 - place.min_stock_m3)
            site["m3_per_h"] = place.production_m3_per_h
            site["required"] = needs_lift(scenario, place)
    return sites, np.array(closures, legs.CLOSURE)


def _fleet(scenario: Scenario) -> tuple[Array, Array]:
    tankers, names = scenario.tankers, [place.name for place in scenario.places]
    classes = np.zeros(len(tankers), legs.VESSEL_CLASS)
    speeds = np.zeros((len(tankers), max((len(tanker.speeds) for tanker in tankers), default=1)), legs.SPEED)
    for vessel_class, tanker in enumerate(tankers):
        # No plan needs more ships than there are FPSOs, so one more than that stands for no limit.
        count = min(math.inf if tanker.count is None else tanker.count, len(scenario.fpsos) + 1)
        home = names.index(scenario.home(tanker))
        classes[vessel_class] = (
            tanker.capacity_m3,
            tanker.available_h,
            tanker.fixed_cost,
            home,
            count,
            len(tanker.speeds),
        )
        for index, speed in enumerate(sorted(tanker.speeds, key=lambda speed: -speed.knots)):
            rates = (sailing_cost_per_h(scenario, tanker, speed, laden) for laden in (False, True))
            speeds[vessel_class, index] = (speed.knots, 1 / speed.knots, *rates)
    return classes, speeds
