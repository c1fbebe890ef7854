"""A file as the browser sends it: its bytes are the body, and all else is in the query."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from fastapi import Depends, Query, Request
from pydantic import BaseModel, Field

from trimline.tables import File, ReadOptions
from trimline_services.store.exports import PastTime


async def _file(request: Request, name: Annotated[str, Query(max_length=300)] = "file") -> File:
    return File(name, await request.body())


@dataclass(frozen=True)
class Answers:
    """The user's answers to the reader's questions."""

    material: str | None
    options: ReadOptions


def _answers(
    column: Annotated[list[str], Query(default_factory=list)],
    status: Annotated[list[str], Query(default_factory=list)],
    skip: Annotated[list[int], Query(default_factory=list)],
    material: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    sheet: str | None = None,
    header_row: Annotated[int | None, Query(ge=0)] = None,
) -> Answers:
    """Each `column` is LETTER=MEANING or HEADER=MEANING, and each `status` STATUS=plan or STATUS=hold."""
    columns, statuses = (dict(pair.rpartition("=")[::2] for pair in pairs) for pairs in (column, status))
    options = ReadOptions(encoding, decimal, dates, sheet, columns, statuses, frozenset(skip), header_row)
    return Answers(material, options)


class StatedAnswers(BaseModel):
    """The same answers as JSON, for a request that has several files."""

    column: list[str] = []
    status: list[str] = []
    skip: list[int] = []
    material: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    sheet: str | None = None
    header_row: Annotated[int | None, Field(ge=0)] = None

    def answers(self) -> Answers:
        """As the reader takes them."""
        return _answers(**{name: getattr(self, name) for name in StatedAnswers.model_fields})


@dataclass(frozen=True)
class Terms:
    """How a file stands to the books."""

    snapshot: bool
    as_of: datetime | None
    remaining: bool | None
    """None leaves it to the file."""
    expected: list[str]
    """The columns that the file must have."""


def _terms(
    expected: Annotated[list[str], Query(default_factory=list)],
    snapshot: bool = False,
    as_of: PastTime | None = None,
    remaining: bool | None = None,
) -> Terms:
    return Terms(snapshot, as_of, remaining, expected)


SentFile = Annotated[File, Depends(_file)]
SentAnswers = Annotated[Answers, Depends(_answers)]
SentTerms = Annotated[Terms, Depends(_terms)]
