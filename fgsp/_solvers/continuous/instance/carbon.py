"""What a tonne of fuel costs with its carbon, which depends on the zones at the two ends of a leg or stay.

A tariff is the number of such a pair of zones. This is the solver's only carbon arithmetic.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from fgsp._model import scenario as model
from fgsp._model.carbon import ETS_POTENTIALS, FUELEU_POTENTIALS, FuelFactors, WarmingPotentials
from fgsp._solvers.common.costs import fuel_cost_per_t

ZONES: tuple[str, ...] = get_args(model.Zone)
TARIFFS = len(ZONES) ** 2
_OTHER = ZONES.index("other")


def fuel_prices(scenario: model.Scenario, tanker: model.Tanker) -> NDArray[np.float64]:
    """By tariff."""
    fuel = scenario.fuel_of(tanker)
    factors = fuel.factors
    ets_t = _co2e_t(factors._replace(co2_t_per_t=0) if fuel.zero_rated else factors, ETS_POTENTIALS)
    allowed_t = (scenario.fueleu_target_g_per_mj - factors.wtt_g_per_mj) * factors.lcv_mj_per_kg / 1000
    deficit_t = _co2e_t(factors, FUELEU_POTENTIALS) - allowed_t
    fueleu_zones = ("EU", "EEA") if scenario.fueleu_in_eea else ("EU",)
    prices = []
    for ends in product(ZONES, repeat=2):
        eu_share = sum(zone in ("EU", "EEA") for zone in ends) / 2
        uk_share = 1.0 if ends == ("UK", "UK") else 0.0
        fueleu_share = sum(zone in fueleu_zones for zone in ends) / 2
        ets = ets_t * (eu_share * scenario.eu_ets_price_per_t + uk_share * scenario.uk_ets_price_per_t)
        prices.append(ets + deficit_t * fueleu_share * scenario.fueleu_price_per_t)
    return np.asarray(fuel_cost_per_t(scenario, tanker) + np.array(prices))


def _co2e_t(factors: FuelFactors, potentials: WarmingPotentials) -> float:
    burnt_t = (
        factors.co2_t_per_t + potentials.ch4 * factors.ch4_t_per_t + potentials.n2o * factors.n2o_t_per_t
    )
    return (1 - factors.slip) * burnt_t + factors.slip * potentials.ch4


def tariff(before: Any, after: Any) -> Any:
    """Of two zones, or of arrays of them."""
    return before * len(ZONES) + after


class Zones:
    """Each site's zone. One that is no port of call has none: its legs take the zones of the calls around."""

    def __init__(self, scenario: model.Scenario, nm: NDArray[np.float64]) -> None:
        places = scenario.places
        self.of_site = [ZONES.index(place.zone) if place.port_of_call else None for place in places]
        met = {zone for zone in self.of_site if zone is not None}
        met |= {ZONES.index(ship.from_zone) for ship in scenario.ships if ship.from_zone}
        # A ship that is never in a port of call is in no scheme.
        outside = {fpso.name for fpso in scenario.fpsos if not fpso.port_of_call}
        starts = [ship.start_at for ships in (scenario.ships, scenario.tankers) for ship in ships]
        if outside.intersection(starts) or any(ship.at_sea and not ship.from_zone for ship in scenario.ships):
            met.add(_OTHER)
        self._anywhere = np.isin(np.arange(len(ZONES)), list(met))
        self.in_use = np.outer(self._anywhere, self._anywhere).ravel()  # by tariff
        self._possible = np.array([self._possible_for(zone) for zone in self.of_site])
        self.likely = np.array([self._likely_for(scenario, site, nm) for site in range(len(places))])

    def _possible_for(self, zone: int | None) -> NDArray[np.bool_]:
        return self._anywhere if zone is None else np.asarray(np.arange(len(ZONES)) == zone)

    def _likely_for(self, scenario: model.Scenario, site: int, nm: NDArray[np.float64]) -> int:
        """Its own zone, else that of the nearest port that takes its oil."""
        if (zone := self.of_site[site]) is not None:
            return zone
        ports = enumerate(scenario.ports, len(scenario.fpsos))
        grade = scenario.fpsos[site].grade
        _, nearest = min(ports, key=lambda pair: (not pair[1].takes(grade), nm[site, pair[0]]))
        return ZONES.index(nearest.zone)

    def of_start(self, site: int | None, from_zone: str | None) -> int | None:
        """The zone of a ship's last port of call as it starts; none if that is to be its next one's."""
        if site is not None and self.of_site[site] is not None:
            return self.of_site[site]
        return ZONES.index(from_zone) if from_zone else None

    def along(
        self, start_zone: int | None, start: int | None, sites: Sequence[int]
    ) -> tuple[list[int], list[int]]:
        """The exact tariffs of a ship's stays, from that at its start on, and of the legs between them."""
        zones = [None if start is None else self.of_site[start], *(self.of_site[site] for site in sites)]
        behind = _filled(zones, start_zone)
        ahead = _filled(zones[::-1], None)[::-1]

        def between(before: int | None, after: int | None) -> int:
            known = [zone for zone in (before, after) if zone is not None] or [_OTHER]
            return int(tariff(known[0], known[-1]))

        return list(map(between, behind, ahead)), list(map(between, behind, ahead[1:]))

    def least(self, by_tariff: NDArray[np.float64]) -> NDArray[np.float64]:
        """Of a figure, on any leg from site to site."""
        leaving = np.where(self._possible[:, :, None], by_tariff.reshape(len(ZONES), -1), np.inf).min(axis=1)
        least = np.full((len(leaving),) * 2, np.inf)
        for zone in np.flatnonzero(self._anywhere):
            np.minimum(least, np.where(self._possible[:, zone], leaving[:, zone, None], np.inf), out=least)
        return least

    def least_at(self, by_tariff: NDArray[np.float64]) -> NDArray[np.float64]:
        """Likewise, of a stay at each site."""
        anywhere = by_tariff[self.in_use].min()
        return np.array(
            [anywhere if zone is None else by_tariff[tariff(zone, zone)] for zone in self.of_site]
        )

    def least_from(self, start_zone: int | None, by_tariff: NDArray[np.float64]) -> NDArray[np.float64]:
        """Likewise, on a ship's first leg to each site."""
        leaving = by_tariff.reshape(len(ZONES), -1)[self._possible_for(start_zone)].min(axis=0)
        return np.asarray(np.where(self._possible, leaving, np.inf).min(axis=1))


def _filled(zones: list[int | None], latest: int | None) -> list[int | None]:
    """With each gap filled by the last zone before it."""
    filled = []
    for zone in zones:
        latest = latest if zone is None else zone
        filled.append(latest)
    return filled
