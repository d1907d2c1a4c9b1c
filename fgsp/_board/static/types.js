/**
 * What the server sends. Hours count from the scenario's start, and volumes are in m³.
 *
 * @typedef {[number, number]} Span From one hour to another.
 *
 * @typedef {object} Clock
 * @property {number} start_ms Hour 0, from the Unix epoch.
 * @property {string} zone
 * @property {[number, number][]} offsets Each hour from which an offset from UTC holds, and its minutes.
 *
 * @typedef {object} Ship
 * @property {string} name
 * @property {string} tanker
 * @property {number} capacity_m3
 * @property {Absence[]} absences Off hire, or not yet free. No call can be put there.
 * @property {Absence[]} stoppages By a disturbance.
 *
 * @typedef {[from: number, to: number, reason: string]} Absence
 *
 * @typedef {object} Place
 * @property {string} name
 * @property {"fpso" | "port"} kind
 * @property {Span[]} closed
 * @property {Span[]} no_mooring When mooring may not begin.
 *
 * @typedef {object} Stretch Part of the way to a call.
 * @property {"ballast" | "laden" | "waiting"} kind
 * @property {number} from_h
 * @property {number} to_h
 * @property {string | null} cause
 *
 * @typedef {object} Call
 * @property {string} id
 * @property {string} ship `OUTSIDE` for a ship outside the fleet.
 * @property {string} place
 * @property {"lift" | "discharge"} kind
 * @property {string[]} cargoes
 * @property {string[]} grades
 * @property {number} planned_h
 * @property {number} planned_m3
 * @property {boolean} made Whether the replay gets as far as this call.
 * @property {number} moor_h
 * @property {number} start_h
 * @property {number} end_h
 * @property {number} volume_m3
 * @property {boolean} pinned
 * @property {boolean} edited
 * @property {string | null} locked Why it cannot be changed.
 * @property {Stretch[]} stretches
 * @property {string | null} port Where a lift's oil goes first.
 * @property {number | null} [margin_h]
 * @property {number} [voyage]
 * @property {string} [origin]
 * @property {number} [nm]
 * @property {number} [knots]
 * @property {number} [depart_h]
 * @property {number} [arrive_h]
 * @property {number} [cargo_m3]
 * @property {number} [cost]
 * @property {number} [co2_t]
 * @property {number | null} [stock_before_m3]
 * @property {number | null} [stock_after_m3]
 *
 * @typedef {object} Cargo
 * @property {string} name
 * @property {string} fpso
 * @property {number} volume_m3
 * @property {number} tolerance
 * @property {number} from_h
 * @property {number} to_h
 * @property {string | null} port
 * @property {number | null} deliver_from_h
 * @property {number | null} deliver_to_h
 * @property {string | null} owner
 * @property {boolean} outside_only
 * @property {string | null} call Its lift, if it has one.
 *
 * @typedef {object} TrayItem A lift with no ship of the fleet.
 * @property {string} id
 * @property {string} fpso
 * @property {string | null} cargo
 * @property {number} volume_m3
 * @property {number} start_h
 * @property {boolean} outside Then it is among the calls too.
 *
 * @typedef {object} Tank
 * @property {string} place
 * @property {string | null} grade
 * @property {"fpso" | "port"} kind
 * @property {number} capacity_m3
 * @property {number} min_stock_m3
 * @property {[number, number][]} stock Hours and volumes, joined by straight lines.
 * @property {Span[]} losses
 *
 * @typedef {object} Fault
 * @property {string} message
 * @property {string | null} call
 * @property {string | null} place
 * @property {number | null} hour
 * @property {string[]} effects What follows from it.
 *
 * @typedef {object} Figures
 * @property {boolean} valid
 * @property {number} faults
 * @property {number} cost
 * @property {number} co2_t
 * @property {number} carbon_cost
 * @property {number | null} least_margin_h
 * @property {number} lost_production_m3
 *
 * @typedef {object} View One plan, as replayed.
 * @property {string} name
 * @property {string} currency
 * @property {string} volume_unit
 * @property {number} units_per_m3
 * @property {Clock | null} clock None if times are shown as hours.
 * @property {number} horizon_h
 * @property {number} end_h
 * @property {number} now_h
 * @property {number | null} firm_until_h
 * @property {Ship[]} ships
 * @property {Place[]} places
 * @property {Call[]} calls
 * @property {Cargo[]} cargoes
 * @property {TrayItem[]} tray
 * @property {Tank[]} tanks
 * @property {Fault[]} faults
 * @property {string[]} remarks
 * @property {Figures} figures
 * @property {Record<string, number>} costs The parts of the cost, by name.
 * @property {{eu_ets: number, uk_ets: number, fueleu_balance: number}} carbon_t
 *
 * @typedef {object} Table
 * @property {string} title
 * @property {string[]} headings
 * @property {boolean[]} figures Which columns hold figures.
 * @property {string[][]} rows
 *
 * @typedef {object} Change
 * @property {string} ship
 * @property {string} place
 * @property {string} cargo
 * @property {number} start_h
 * @property {string} change In words.
 *
 * @typedef {object} Job
 * @property {string} title
 * @property {string} phase
 * @property {number} elapsed_s
 * @property {number} limit_s
 * @property {boolean} stopping
 * @property {boolean} found Whether it has a valid plan.
 * @property {string | null} view Its best plan so far.
 *
 * @typedef {object} Proposal
 * @property {string} title
 * @property {string} view
 * @property {string} accept The words on the button.
 * @property {number} shift_h How much later its hour 0 is than the plan's.
 * @property {Change[]} changes
 * @property {Table[]} tables
 * @property {string[]} notes
 *
 * @typedef {object} Status
 * @property {string} numbering Changes when the calls are given ids afresh.
 * @property {number} version A request that changes anything must name the version that it saw.
 * @property {string} view
 * @property {Record<string, View>} views Those that the page did not have.
 * @property {string} source
 * @property {boolean} unsaved
 * @property {Figures | null} saved
 * @property {string | null} undo
 * @property {string | null} redo
 * @property {string | null} read_only Why no call can be edited.
 * @property {Job | null} job
 * @property {string | null} job_outcome Of a search that left nothing to review.
 * @property {Proposal | null} proposal
 * @property {string | null} outdated What has changed on disk.
 * @property {boolean} load_drops_edits
 * @property {boolean} can_save_copy
 * @property {boolean} desk
 * @property {string | null} notice
 * @property {string} [said] What the request did.
 * @property {string | null} [call] The call that it made or changed.
 *
 * @typedef {Record<string, string | number | boolean | null | undefined>} Edit
 */

/** In place of a ship's name. */
export const OUTSIDE = "outside";
/** A shorter delay or wait is not shown. */
export const NOTICEABLE_H = 0.05;
