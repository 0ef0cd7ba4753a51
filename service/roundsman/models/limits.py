"""The size limits of a request. Each is set well above what a plant brings."""

SMALLEST = 1e-15
"""Smallest positive time or rate."""
LARGEST = 1e15
"""Largest time, rate or cost rate."""

MACHINES = 1_000_000
"""Machines in a plant, and separately its spares."""
REPAIRMEN = 1_000_000
GROUPS = 2_000
CLASSES = 100
STATIONS = 10_000
LAYOUT_STATIONS = 100
ZONED_STATIONS = 200
PRIORITY = 1_000_000
PERIODS = 1_000
"""Periods in one calendar."""
CALENDARS = 100
"""Different calendars of production and of windows."""
COMMON_CYCLE_PERIODS = 20_000
"""Periods of all calendars, in the time after which they repeat together."""
CREWS = 50
SKILLS = 100
FAILURE_MODES = 100
PLANNED_JOBS = 100
"""Like `FAILURE_MODES`, in one group."""
KINDS_OF_WORK = 10_000
"""Failure modes and planned jobs of all groups."""
MACHINE_CLOCKS = 4_000_000
"""The same, counted once for each machine."""
PARTS = 20_000
STOCK = 1_000_000
"""The `stock` or `order_size` of one part, and the number of it that one job uses."""
PARTS_OF_A_JOB = 100
"""Different parts in one `uses`."""
EQUIPMENT = 200
"""Kinds of equipment."""
PIECES = 1_000_000
"""Pieces of one kind of equipment."""
EQUIPMENT_OF_A_JOB = 20
BACKLOGS = 200
LINES = 500
LINE_STATIONS = 500
"""Stations in one production line. All lines together have at most `GROUPS`."""
WEEKS_PER_YEAR = 52.18
BATCH_SIZE = 10_000
POOL_SIZES = 250

PHASES = 10_000
BRANCHES = 100
DISCRETE_VALUES = 10_000
SAMPLES = 250_000
NAME_LENGTH = 200

FORECAST_MACHINES = 50_000
FORECAST_DOWN = 5_000
FORECAST_RETURNS = 20_000_000
"""Replications times the machines that are down at the start."""

LEDGER_ROWS = 250_000
"""Breakdowns in a replay or a trace."""
SIMULATED_BREAKDOWNS = 5_000_000_000
REPLICATIONS = 1_000_000
SEED = 2**63 - 1
DOWN_DISTRIBUTION_MACHINES = 10_000
"""Largest plant whose result lists the probability of each number of machines down."""
