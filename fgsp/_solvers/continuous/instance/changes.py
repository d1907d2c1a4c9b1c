"""The one price for changing a call of a plan that is under revision, and the rule of the firm period."""

import math
from dataclasses import dataclass

from fgsp._solvers.common.kernels import kernel

# As shares of a typical voyage's cost.
NEW_CALL = 0.5  # a new or dropped call must save this much to be worth the trouble
FIRM_BREACH = 3.0  # only steers a search: the ranking puts the firm period before any cost

# A call due now costs this many times more to change than a distant one. The difference fades over days.
_IMMINENT = 3
_FADING_H = 96
_DISCHARGE = 0.25  # of a lift's price

# As shares of the price of dropping the call.
OTHER_SHIP = 0.3
_OTHER_PLACE = 1.5
OTHER_SPEED = 0.02
_OTHER_VOLUME = 0.1
PER_VOLUME = 0.4  # times the share of the volume that changes
_ANY_MOVE = 0.05
_LONG_MOVE = 0.06  # more, past `SHORT_MOVE_H`: others must be told
PER_HOUR_MOVED = 0.005
_LONGEST_MOVE = 2.0

SHORT_MOVE_H = 1
FIRM_MOVE_H = 12  # the most that a call in the firm period may move
FORGIVEN_H = 6  # with a firm period, no call changes to win back less margin or buffer than this
SAME_H = 5e-5
SAME_M3 = 0.25


@dataclass(frozen=True)
class EarlierCall:
    site: int
    ship: str  # empty for an outside lift
    knots: float
    start_h: float
    volume_m3: float
    cargo: str | None
    price: float  # of dropping it
    firm_price: float  # of breaking the firm rule; 0 outside the firm period
    pinned: bool
    keep_ship: bool
    keep_start: bool
    keep_volume: bool

    @property
    def binds(self) -> bool:
        return self.price > 0 or self.keep_ship or self.keep_start or self.keep_volume


def drop_share(ahead_h: float, is_lift: bool) -> float:
    """The price of dropping a call that is due in so many hours, as a share of a voyage's cost."""
    nearness = 1 + (_IMMINENT - 1) * math.exp(-max(0.0, ahead_h) / _FADING_H)
    return NEW_CALL * nearness * (1 if is_lift else _DISCHARGE)


@kernel
def change_share(
    other_place: bool, other_ship: bool, other_speed: bool, moved_h: float, old_m3: float, new_m3: float
) -> float:
    """The price of changing a call, as a share of that of dropping it."""
    if other_place:
        return _OTHER_PLACE
    share = OTHER_SHIP if other_ship else OTHER_SPEED if other_speed else 0.0
    if moved_h > SAME_H:
        share += _ANY_MOVE + min(PER_HOUR_MOVED * moved_h, _LONGEST_MOVE)
    if moved_h > SHORT_MOVE_H:
        share += _LONG_MOVE
    if abs(new_m3 - old_m3) > SAME_M3:
        share += _OTHER_VOLUME + PER_VOLUME * abs(new_m3 - old_m3) / max(old_m3, new_m3)
    return share


@kernel
def breaks_firm_rule(other_place: bool, other_ship: bool, moved_h: float, lifted_change_m3: float) -> bool:
    """A discharge's volume is free: it follows what was lifted."""
    return other_place or other_ship or moved_h > FIRM_MOVE_H + SAME_H or abs(lifted_change_m3) > SAME_M3
