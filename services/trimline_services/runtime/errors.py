"""The faults that a service rides out."""


class UnavailableError(Exception):
    """The database or the broker is away. The work is not at fault, so it is tried again.

    The text before the first colon is shown by /healthz, which needs no token. The log has all of it.
    """


class RestartNeededError(Exception):
    """Only a fresh process can go on. Whatever runs the service is to start it again."""
