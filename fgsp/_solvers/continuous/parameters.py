"""The figures that steer the solver: what it charges for a breach, and how it shares out its time.

None of them changes what a plan costs or whether it is valid. The odds inside a move stand beside the move.
"""

from typing import NamedTuple

SAME_COST = 1e-7  # as a share


class Penalties(NamedTuple):
    """Where the searches start from. Annealing raises a penalty for as long as its limit stays broken."""

    # The size of a breach of a rule, which is charged at a typical voyage's cost.
    any_breach: float = 0.02  # so that the smallest is still felt
    per_hour: float = 0.1
    per_tank: float = 10.0  # of oil that is not there, or per volume of a kept call
    any_edit_lost: float = 0.1
    other_ship: float = 5.0  # for a call that must keep its ship
    undone: float = 10.0  # a lift or discharge that is never made

    cargo: float = 4.0  # voyages' cost, for a day late
    any_lateness: float = 0.3  # in days late
    unlifted: float = 6.0  # likewise
    loss: float = 4.0  # times what it would cost to carry the oil

    # Preferences are counted in hours short of a margin or buffer, at these shares of a voyage's cost.
    hour_short: float = 1 / 200
    first_hour_short: float = 1 / 50
    any_short_h: float = 3.0  # added to every miss, so that the smallest is still felt
    laden_hour: float = 0.5  # an hour over the longest laden wait
    any_off_nominal: float = 24.0
    off_nominal: float = 400.0  # times the share by which a cargo is off

    between_runs: float = 3.0  # the weight of all of these when runs are compared


class Shares(NamedTuple):
    """Of one core's time. Annealing gets the rest."""

    without_preferences: float = 0.3  # of the whole limit: the cheapest plan, which prices them
    regions: tuple[float, ...] = (0.15, 0.8)  # of the time left, for two passes over a very large scenario
    region_work: float = 1.0  # of each under a work limit
    bound: float = 0.12  # with a second worker it runs on, for as long as it gains
    calls: float = 0.85  # of the short runs, where the call search knows every rule
    retiming: float = 0.12
    retiming_drafts: float = 0.25  # the call search has no plan to show without it
    worth_retiming: float = 1.02  # times the best cost
    last_retiming: float = 0.08  # of the limit; a plan that would take longer is not retimed
    first_repair: float = 0.15  # of the time left, for each run towards a first valid plan
    repair: float = 0.03  # likewise, for a plan from the route search
    most_auditing: float = 0.8  # of the limit: what the dispatcher may have to leave for audits
    progress: float = 0.05  # audits in the middle of a long round
    cpsat: float = 0.05
    cpsat_if_few_calls: float = 0.4  # CP-SAT seldom beats the search, or proves anything, past a few
    few_calls: int = 12
    # The route search gets more as more lifts are named cargoes, and as it gains.
    least_routing: float = 0.05
    most_routing: float = 0.9
    routing_if_invalid: float = 0.3  # at most: it cannot change a volume that breaks a limit
    routing_kept: float = 0.5  # of its share, when annealing gains; it is won back when it gains itself
    routing_fade: float = 0.97  # likewise, when neither gains
    partitioning: float = 0.2  # of the route search's time
    diagnosis: float = 0.1
    most_diagnosis_s: float = 10.0


class Turns(NamedTuple):
    """How long each part's turn is. Under a work limit, a unit of work stands for a second."""

    grace_s: float = 0.7  # past the limit, for a first plan
    audit_after_cancel_s: float = 0.4  # at most, if a valid plan is in hand
    most_lifts_afresh: int = 400  # with more, a plan to start from spares the dispatcher
    first_round_work: float = 0.06
    least_round_s: float = 0.02
    least_turn_s: float = 0.2  # where the route search and annealing share the time

    quick_retiming_s: float = 0.015  # of one result of a short run
    draft_retiming_s: float = 0.075  # of a draft that promises a better plan
    as_promised: float = 1.003  # times a draft's value: at this cost its retiming stops
    allowed_retiming_s: tuple[float, float] = (0.1, 9.6)  # the least and most, whatever the limit

    short_solve_s: float = 4.0  # within such a limit, a bound that leaves a wide gap keeps to its share
    first_bound_s: float = 0.1
    first_cpsat_s: float = 0.4  # each turn is twice as long as the last
    most_cpsat_s: float = 30.0

    # As timed, to know what to keep back:
    cpsat_loading_s: float = 0.7  # it cannot be cut short
    any_retiming_s: float = 0.03
    retiming_s_per_call: float = 1.5e-3
    calls_to_double: int = 400  # that figure
    audit_s_per_call: float = 4e-4
    last_audits: int = 4


class Stopping(NamedTuple):
    """A round is full-length once annealing would gain little from a longer one."""

    least_gain: float = 5e-5  # as a share
    least_revision_gain: float = 0.1  # of a voyage's cost, where changes have a price
    steady_rounds: int = 2  # without a gain: the quick gains are over, and CP-SAT may start
    stuck_rounds: int = 7  # runs get hotter
    short_list_rounds: int = 12  # the search has settled
    long_list_rounds: int = 3
    routing_turns: int = 12  # of full length, where the route search leads
    call_runs: int = 20  # at least, where the call search applies
    cpsat_turns: int = 2  # likewise, where there are few calls
    revision_rounds: int = 3  # at most
    rounds_per_change: float = 0.3  # for each voyage's cost in the price of a revision's changes
    any_change: float = 0.2  # added to that price
    unkept_preference: float = 1.0  # likewise: about what the changes that keep one more are priced at
    hopeless_wait_s: float = 5.0  # for the compiler, once it is proven that no plan is valid
    invalid_patience: int = 3  # times as many without a valid plan
    narrow_gap: float = 0.04  # a settled search stops early only within it


class Annealing(NamedTuple):
    """Annealing. `search/recipes.py` has its temperatures, and `search/move_mix.py` its mix of moves."""

    short_list: int = 24  # voyages; up to here many short runs do better than one long one
    short_list_cargoes: int = 12  # a named cargo pins a voyage in time, so each up to these allows one more
    few_voyages: int = 30  # up to here the rarer moves are tried too
    lenient_list: int = 200  # voyages; past this, the least penalties grow with the list
    focus: float = 0.2  # the share of moves that go to where a limit is broken
    benefit_of_doubt: float = 0.01  # of a voyage's cost: a move estimated to fail by less is still decoded
    penalty_rise: float = 1.3  # at each stage in which its limit stays broken

    stages: int = 200  # of a run
    least_stage_moves: int = 100
    freeze_from: float = 0.96  # the share of a run after which it is quenched
    frozen: float = 1e-3  # to this share of its last temperature
    most_parts: int = 60  # of a run with several chains
    culled: float = 0.2  # the share of the chains that is replaced after each part
    packing_chains: int = 6  # in the time of one full-length run
    packing_apart: float = 0.5  # the share of a packing run in which no chain is replaced
    part_load_bias: float = 0.8  # the share of its moves of lifts that look for part loads
    growth: int = 8  # from one round of a long list to the next
    fleet_trial: float = 1 / 8  # of a long round, for each fleet that is one ship away

    # Where every lift fills its ship, a front sweeps through the horizon.
    sweep_share: float = 0.85  # of the run
    sweep_lead: float = 1.5  # foresights before hour 0, where the front starts
    sweep_reach: float = 1.0  # foresights behind the front, which moves still reach

    # Moves for each voyage:
    least_moves: int = 2200  # of a short run
    repair_moves: tuple[int, ...] = (30, 100, 300)  # in cool runs towards a valid plan
    polishing_moves: int = 300

    short_runs: int = 60  # each grows to this part of all the effort so far
    first_runs: int = 4  # which all start afresh
    pool_size: int = 5
    alike: float = 0.8  # plans with this share of their calls in common count as one
    periods: int = 30  # of the horizon; calls in one period are alike


class Routing(NamedTuple):
    """The route search. Temperatures and prices are shares of the mean cost of a shipment."""

    first_steps: int = 40  # of a turn, for each shipment; each turn has twice as many as the last
    most_steps: int = 1500
    descent_steps: int = 10  # after set partitioning
    hot: tuple[float, ...] = (0.03, 0.1, 0.3, 1.0)  # a turn starts at one of these
    cold: float = 0.01  # and ends at this, or lower
    mean_removed: float = 6.0
    most_removed: int = 24
    neighbours: int = 60
    blink: float = 0.02  # the chance that a position is overlooked
    noise: float = 0.3  # in half the steps, each ship is made to look up to this much dearer or cheaper
    afresh: float = 0.35  # the share of turns that keep nothing of the routes, where all lifts are cargoes
    ports: int = 3  # the nearest without tanks, which a shipment may choose among
    unplaced: float = 30.0  # a shipment that the fleet must carry, and does not
    most_late_h: float = 48.0  # no later place is tried
    any_lateness: float = 2.0
    late_hour: float = 0.2
    hour_short: float = 0.1  # of a margin or buffer
    pooled_within: float = 6.0  # routes of plans within this of the best go to set partitioning
    pool_slots: int = 2**15  # routes, for each thread
    most_columns: int = 6000


class Calls(NamedTuple):
    """The call search. A violation is in money, and is charged at its site's weight."""

    most_ships: int = 40
    most_sites: int = 20

    # Shares of a voyage's cost:
    any_call: float = 0.01  # added while searching: free calls would pile up
    no_lift: float = 3.0  # at an FPSO that must have one
    nearly_valid: float = 0.01
    hot: float = 0.03

    hot_spread: float = 3.0  # a run starts up to this many times hotter or cooler
    hotter_for_a_fleet: float = 1.7  # times, when a ship has just left or joined
    cooling: float = 2.5  # times, over a run
    moves_per_call: int = 700  # in a run
    stage_moves: int = 600
    focus: float = 0.55  # the share of moves that go to where a limit is broken
    compound: float = 0.25  # the share that make two edits

    # These are easier to get out of than a loss, so only a share is charged.
    late_share: float = 0.13
    overloaded_share: float = 0.4
    first_weight: float = 0.9  # the most that a weight may be at the start of a run
    last_weight: float = 60.0
    weight_rise: float = 1.6  # at each stage in which the site's limits stay broken
    weight_fall: float = 0.94
    pool_weight: float = 2.5  # in choosing what to start from
    strict_weight: float = 30.0  # in choosing what to hand over
    stiffening: float = 1.07  # of all weights, after each run while the pool's best breaks a limit
    stiffening_if_invalid: float = 1.25  # while no valid plan is known
    most_stiffness: float = 300.0

    pool_size: int = 16
    alike: float = 0.9
    least_gain: float = 2e-4  # as a share, for a draft to be retimed


PENALTIES = Penalties()
SHARES = Shares()
TURNS = Turns()
STOPPING = Stopping()
ANNEALING = Annealing()
ROUTING = Routing()
CALLS = Calls()
