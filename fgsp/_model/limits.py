"""How large input may be. All are well above real use; docs/files.md lists them."""

PLACES = 1_000
TANKER_TYPES = 500
SHIPS_OF_A_TYPE = 10_000
SPEEDS = 100
FUELS = 100
PERIODS = 5_000  # closures, off-hire periods or changes of rate, for one place or type
DISTANCES = 100_000
SHIPS = 10_000  # in the fleet list
CARGOES = 10_000
PASSAGES = 100_000
CALL_TERMS = 100_000
OWNERS = 10_000
GRADES = 100
PARCELS = 50
DISTURBANCES = 10_000
HORIZON_H = 87_600  # ten years
NAME_CHARACTERS = 200
NOTE_CHARACTERS = 10_000
QUANTITY = 1e12
MONEY = 1e15
NM = 1e6
DRAFT_M = 10_000  # a place may give its water depth
MJ_PER_KG = 200
G_PER_MJ = 1_000

FILE_MB = 16
TOML_MB = 4  # its parser is slow
UNPACKED_MB = 64
WAVES_MB = 128
NESTING = 20
ROWS = 120_000  # of a table, and objects or lists in JSON
CELLS = 2_000_000  # of a table, and values in JSON
WAVE_STEPS = 2_000_000
PROBLEMS_SHOWN = 200
