"""Decides where to go on in a partition, and whether anything has been lost on the way there."""

from dataclasses import dataclass

from trimline_services.runtime import topics
from trimline_services.runtime.messages import Bookmark, Gap

_SEND_AGAIN = "Send again whatever the books lack"


@dataclass(frozen=True)
class Log:
    """A partition as the broker now has it."""

    topic: str
    """Without the prefix."""
    start: int
    end: int
    committed: int | None
    holds_mark: bool | None = None
    """Whether the bookmark's last message is still in its place. None if there is no telling."""


def resume_by_group(log: Log) -> tuple[int, Gap | None]:
    """The offset to read next, and any gap before it, going by the group's committed offset."""
    if log.committed is None:
        # Starting below the log's start is how orders that expired unread come to be reported.
        return (0 if log.topic in topics.FROM_ERP else log.start), None
    if log.committed <= log.end:
        return log.committed, None
    # Solving all the old work again would take hours, and the generator sends open instances again.
    offset = log.end if log.topic in topics.WORK else log.start
    return offset, Gap("lost", _lost_tail(log.topic, log.committed), log.end)


def resume_by_bookmark(log: Log, bookmark: Bookmark, *, local_broker: bool) -> tuple[int, Gap | None]:
    """The same, going by the database, which is right also after it or the broker has been restored."""
    if bookmark.topic_renewed and not log.holds_mark:
        return 0, _renewed(log, bookmark, local_broker)
    if bookmark.rereading:
        return log.start, None
    if bookmark.next_offset > log.end or log.holds_mark is False:
        return log.start, Gap("lost", _lost_tail(log.topic, bookmark.next_offset), log.end)
    if (log.committed or 0) > log.end:
        return bookmark.next_offset, Gap("lost", _lost_tail(log.topic, log.committed or 0))
    return bookmark.next_offset, None


def expired(topic: str, offset: int, start: int) -> Gap:
    """The gap of a log that now starts after the offset to be read."""
    removed = (
        f"offsets {offset} to {start - 1} of {topic} were removed before they were read, as by retention"
    )
    return Gap("expired", f"{removed}. {_advice(topic)}")


def _advice(topic: str) -> str:
    return _SEND_AGAIN if topic in topics.FROM_ERP else "Unfinished work is sent again by itself"


def _lost_tail(topic: str, reached: int) -> str:
    lost = f"the broker has lost the end of {topic}, which had been read up to offset {reached - 1}"
    return f"{lost}. {_advice(topic)}"


def _renewed(log: Log, bookmark: Bookmark, local_broker: bool) -> Gap:
    """The local broker's topics are new at each start, and `trimline up` knows if it ended badly."""
    if local_broker and not bookmark.unread:
        return Gap(log_end=log.end)
    amount = f"at least {bookmark.unread:,} more were lost" if bookmark.unread else "any more are lost"
    read = f"{bookmark.next_offset:,} offsets of the old one had been read"
    return Gap("lost", f"{log.topic} was made anew. {read}, and {amount}. {_SEND_AGAIN}", log.end)
