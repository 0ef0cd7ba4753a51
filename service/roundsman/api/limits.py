"""The limits of the HTTP layer that are not settings."""

NESTING = 32
"""Lists and objects inside one another. The deepest valid request has 6."""
JSON_VALUES = 2_000_000
"""Numbers, texts, lists and objects in one body. The longest replay has 1,250,000."""
JSON_CONTAINERS = 300_000
"""Lists and objects in one body."""
OBJECT_FIELDS = 1_000
"""Fields of one object. A scenario has one for each change."""
FORM_FIELDS = 50
FORM_FIELD_BYTES = 10_000

LARGE_BODY_BYTES = 256 * 1024
"""Larger bodies and stored results wait for their turns apart from the small ones."""
LARGE_BODIES_HELD = 4
"""Large bodies in memory at one time. Further senders wait for their turn."""
LARGE_BODIES_PER_CALLER = 2
"""How many of those one key may hold; on an open service, one address."""
BODY_SECONDS = 120
"""Time in which a body must arrive, not counting the wait for its turn."""

CHECK_CPU_SECONDS = 5.0
"""Processor time for all that is done before the reply. A request that needs more is left to a job."""
SMALL_CHECKS = 8
"""Small bodies that are checked or answered at one time."""
CHECKS_PER_CALLER = 2
"""How many of those may be one key's; on an open service, one address's. The same goes for large bodies."""

WAIT_SECONDS = 300
"""Longest `Prefer: wait`. A longer one is cut to this."""
IDEMPOTENCY_KEY_LENGTH = 255
FILE_NAME_LENGTH = 255
"""A job keeps this much of the name of its upload."""
PAGE_SIZE = 1_000
PAGE_OFFSET = 1_000_000_000
