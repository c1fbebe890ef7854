"""The limits on what the services take, all well above a mill's real use."""

MAX_BODY_BYTES = 64 * 2**20
MAX_LINES = 250_000
MAX_NESTING = 32
MAX_TIME_LIMIT_S = 3600.0
MAX_HORIZON_DAYS = 36_500
MAX_FAULTS = 1000
MAX_PAGE = 1000
MAX_EVENT_BYTES = 950_000
"""Under Kafka's default of 1 MB a request, with room for the key and the record's framing."""
WARNING_SECONDS = 3600.0
"""How long /healthz shows a fault that is over."""
DRAIN_SECONDS = 15.0
"""How long `trimline up` may spend, as it stops, on storing what the local broker still holds."""
