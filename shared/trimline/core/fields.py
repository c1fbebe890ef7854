"""The base of every document, and the field types they share."""

import re
from datetime import date
from fractions import Fraction
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

SIZE_DECIMALS = 6
"""Sizes are read to a millionth of their unit, which holds 1/64 inch in millimetres exactly."""

_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufffe\uffff]")


class Document(BaseModel):
    """An immutable JSON object in which a misspelt field is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def to_dict(self) -> dict[str, Any]:
        """The document as plain JSON values."""
        return self.model_dump(mode="json", exclude_none=True)


def omitted_at(default: Any) -> Any:
    """The default of a field that is not written while it has that value.

    Every field added after format 1 was released has this default or None, so that a stored line is written
    today just as it was then.
    """
    return Field(default=default, exclude_if=lambda value: value == default)


def exact(size: float) -> Fraction:
    """The decimal that was written for `size`, so that three times 33.3 is 99.9."""
    return Fraction(repr(float(size)))


def _round_size(size: float) -> float:
    rounded = round(size, SIZE_DECIMALS)
    if size and not rounded:
        raise ValueError("is too small: sizes are read to six decimals")
    return rounded


def _whole_float_as_int(number: object) -> object:
    return int(number) if isinstance(number, float) and number.is_integer() else number


def _int_as_text(name: object) -> object:
    return str(name) if type(name) is int else name


def _printable(text: str) -> str:
    if _CONTROL_CHARACTER.search(text):
        raise ValueError("must not hold control characters")
    return text


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be blank")
    return text


def _no_timestamp(day: object) -> object:
    if isinstance(day, int | float) or (isinstance(day, str) and "-" not in day[1:]):
        raise ValueError("must be a date written as YYYY-MM-DD")
    return day


_Whole = BeforeValidator(_whole_float_as_int)

Number = Annotated[float, Field(strict=True)]
Size = Annotated[float, Field(strict=True, gt=0, le=1e9), AfterValidator(_round_size)]
SizeOrZero = Annotated[float, Field(strict=True, ge=0, le=1e9), AfterValidator(_round_size)]
Positive = Annotated[float, Field(strict=True, ge=1e-9, le=1e12)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=1e12)]
Tolerance = Annotated[float, Field(strict=True, ge=0, lt=1)]
Flag = Annotated[bool, Field(strict=True)]
Count = Annotated[int, Field(strict=True, ge=1, le=10**9), _Whole]
CountOrZero = Annotated[int, Field(strict=True, ge=0, le=10**9), _Whole]
# Other systems write a huge count to mean "unlimited", so any 64-bit count is taken.
StockCount = Annotated[int, Field(strict=True, ge=0, lt=2**63), _Whole]
Priority = Annotated[int, Field(strict=True, ge=-(10**9), le=10**9), _Whole]
Text = Annotated[str, Field(strict=True, max_length=500), AfterValidator(_printable)]
Id = Annotated[
    str,
    Field(strict=True, max_length=200),
    AfterValidator(_printable),
    AfterValidator(_not_blank),
    BeforeValidator(_int_as_text),
]
Day = Annotated[date, BeforeValidator(_no_timestamp)]
