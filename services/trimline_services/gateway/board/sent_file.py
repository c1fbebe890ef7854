"""A file as the browser sends it: its bytes are the body, and all else is in the query."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Query, Request

from trimline.tables import File, ReadOptions


async def _file(request: Request, name: Annotated[str, Query(max_length=300)] = "file") -> File:
    return File(name, await request.body())


@dataclass(frozen=True)
class Answers:
    """The user's answers to the reader's questions."""

    material: str | None
    options: ReadOptions


def _answers(
    column: Annotated[list[str], Query(default_factory=list)],
    material: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    sheet: str | None = None,
) -> Answers:
    """Each `column` is LETTER=MEANING or HEADER=MEANING."""
    columns = {name: meaning for name, _, meaning in (pair.rpartition("=") for pair in column)}
    return Answers(material, ReadOptions(encoding, decimal, dates, sheet, columns))


SentFile = Annotated[File, Depends(_file)]
SentAnswers = Annotated[Answers, Depends(_answers)]
