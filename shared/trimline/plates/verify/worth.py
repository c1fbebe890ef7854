"""What a slab and its parts weigh and are worth."""

from fractions import Fraction
from functools import lru_cache

from trimline.core.fields import exact
from trimline.plates.problem import Terms
from trimline.plates.verify.boxes import PER_MM

_PER_CUBIC_METRE = (1000 * PER_MM) ** 3


def weight_kg(volume: int, terms: Terms) -> float:
    return volume / _PER_CUBIC_METRE * terms.density_kg_m3


def factor(volume: int, terms: Terms) -> float:
    """A weight exactly on a boundary is in the heavier class."""
    return next(
        weight_class.factor
        for weight_class in reversed(terms.weight_classes)
        if volume >= _volume_weighing(weight_class.from_kg, terms.density_kg_m3)
    )


def value(volume: int, terms: Terms) -> float:
    return weight_kg(volume, terms) * terms.price_per_kg * factor(volume, terms)


@lru_cache(maxsize=1024)
def _volume_weighing(kilograms: float, density_kg_m3: float) -> int:
    volume: Fraction = exact(kilograms) / exact(density_kg_m3) * _PER_CUBIC_METRE
    return -(-volume.numerator // volume.denominator)
