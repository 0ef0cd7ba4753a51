"""The size limits of a log, and the sizes up to which it is answered at once."""

from roundsman.models import limits

ROWS = limits.LEDGER_ROWS
"""Rows below the header that are not empty. Every log that is read can therefore be replayed."""
COLUMNS = 1_000
HEADER_ROWS = 50
"""The header is one of so many first rows that are not empty."""
SHEETS = 200
INFLATED_BYTES = 512 * 2**20
"""A workbook once unpacked, and separately the text of its cells."""
WORKBOOK_MEMORY_BYTES, WORKBOOK_MEMORY_PER_BYTE = 800 * 2**20, 6
"""The process that opens a workbook may take this much memory, and so much more for each unpacked byte. That
holds a sheet whose values span 20 million cells, empty ones included."""
WORKBOOK_SECONDS = 60
"""It may take this long, and a second more for each unpacked megabyte."""
CELLS = 20_000_000
"""Values in a JSON file."""
TEXT_CELLS = 50_000_000
"""Cells of a text file, in the columns that could matter."""
JSON_CONTAINERS = 3_000_000
"""Objects and arrays in a JSON file."""
KEY_LENGTH = 200
"""A longer key of a nested JSON object is cut short."""
PREVIEW_ROWS = 20
GROUPS = 200
"""Groups of machines in `requests.plant`."""
REPLAY_NAME_BYTES = 6 * 2**20
"""The machines' names in a replay request, which must fit the default limit on a body."""

IMMEDIATE_LINES = 5_000
IMMEDIATE_TEXT_BYTES = 2 * 2**20
IMMEDIATE_INFLATED_BYTES = 2 * 2**20
IMMEDIATE_CELLS = 200_000
