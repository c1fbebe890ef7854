"""What the first step hands to the others. The table of lengths is quicker to rebuild than to send."""

from trimline.core.fields import Document


class PricedBook(Document):
    """A bound, and the prices that give it: one for each order, or for each width in stock."""

    bound: float
    prices: list[float]


class Patterns(Document):
    """One entry for each book that was priced before the deadline."""

    books: list[PricedBook]
