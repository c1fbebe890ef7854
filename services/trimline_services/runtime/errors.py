"""The faults that a service rides out."""


class UnavailableError(Exception):
    """The database or the broker is away. The work is not at fault, so it is tried again."""
