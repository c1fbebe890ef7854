"""The problem in the solver's terms: which lattices are legal, and what each order takes of each width."""

from trimline.rounds.solve.model.model import Model, Solution, models_of

__all__ = ["Model", "Solution", "models_of"]
