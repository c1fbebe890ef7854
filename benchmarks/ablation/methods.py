"""Each method, the families of books that it is meant for, and what stands in for it when it is off."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import NamedTuple
from unittest.mock import patch

from trimline.coil.solve.model.solution import Solution
from trimline.plates.solve import tuning as plates_tuning
from trimline.plates.solve.search.annealing import Annealer
from trimline.rolls.solve.search.descent import Descent
from trimline.skiving.solve.exact.cutting import Finding


class Method(NamedTuple):
    """`stand_ins` are by their names within the kind's `solve` package. `figure` is one that it aims at."""

    families: str
    stand_ins: Mapping[str, object]
    figure: str | None = None


def _gives(result: object = None) -> Callable[..., object]:
    return lambda *_, **__: result


def _without_chain(chain: plates_tuning.Method) -> dict[str, object]:
    chains = vars(Annealer)["methods"].fget

    def others(annealer: Annealer) -> list[plates_tuning.Method]:
        return [one for one in chains(annealer) if one is not chain] or [plates_tuning.TIDY]

    return {"search.annealing.Annealer.methods": property(others)}


def _skip_attempt(descent: Descent, _: object) -> None:
    descent._attempts += 1


_NO_PROOF = _gives(iter(()))
METHODS: dict[str, dict[str, Method]] = {
    "coil": {
        "plan from the linear program": Method("rolled free", {"bounds.linear.Linear.plan": _gives()}),
        "dive": Method("priced large free", {"exact.campaign.dived": lambda *given: Solution(*given[:2])}),
        "partners from the relaxation": Method("priced large", {"exact.campaign.partners_in": _gives({})}),
        "recombination": Method("priced large", {"exact.campaign.ClusterPool": _gives()}),
        "tree search": Method("few paper", {"exact.campaign.search_tree": _NO_PROOF}),
        "families in SCIP": Method("few paper tight", {"exact.campaign.solve_families": _NO_PROOF}),
        "bound over whole coils": Method("priced", {"exact.campaign.branch_and_price": _NO_PROOF}),
        "its rounding cuts": Method("priced", {"bounds.coils.CoilProgram.separate": _gives(0)}),
        "its branching": Method("few priced", {"tuning.MOST_ORDERS_BRANCHED": 0}),
        "its start from one band": Method("large", {"tuning.MOST_ORDERS_DIRECT": math.inf}),
        "start from whole coils": Method("free tight", {"whole.start": _gives()}),
        "tree of whole coils": Method("whole", {"whole.campaign.is_small": _gives(False)}),
    },
    "rolls": {
        "even packing": Method("large", {"tuning.EVEN_ITEMS": math.inf}),
        "first annealing": Method("easy", {"tuning.ANNEALED_PIECES": 0}),
        "tight relaxation": Method("easy hard", {"tuning.TIGHT": 0}),
        "peeling": Method("perfect hard", {"tuning.PEELED_TO": ()}),
        "aimed dives": Method("deckles winder", {"search.descent.Descent._aimed": _skip_attempt}),
        "SCIP on listed patterns": Method("hard deckles", {"exact.course.close_gap": _gives()}),
        "its nudged prices": Method("hard exact", {"tuning.NUDGES": ()}),
        "circles apart": Method("winder", {"exact.course.Course._plan_apart": _gives()}),
        "beams that save stock": Method("winder", {"tuning.SAVING_BEAMS": 0}),
        "large books in parts": Method("large", {"exact.course.recut_in_parts": _gives()}),
        "rationing by dives": Method("short tight", {"exact.course.secure_urgent": _gives()}),
        "rationing by SCIP": Method("short", {"exact.course.serve_by_urgency": _gives()}),
        "opening less stock": Method("deckles", {"search.descent.Descent.open_less": _gives()}),
        "set-ups in SCIP": Method("set-ups", {"exact.course.trade_setups": _gives()}),
        "beams for settings": Method("mill exact", {"tuning.BEAMS_OVER_WANDERING": 0}, "knife_settings"),
        "local search for settings": Method(
            "mill exact", {"search.settings._wandered": lambda *given, **_: given[1]}, "knife_settings"
        ),
        "annealed running order": Method("mill", {"tuning.ORDERED_SETTINGS": 0}, "knife_moves"),
    },
    "plates": {
        "exact method": Method("few paper", {"exact.dealing.SmallBook.of": _gives()}),
        "dissection": Method("few paper", {"exact.merging.close_gap": _gives()}),
        "generated bound": Method(
            "orders sheets", {"bounds.generation.BoundProgram.improve": lambda program, *_: program._best}
        ),
        "dive": Method("scrap sheets", {"bounds.generation.PatternProgram.dive": _gives(Counter())}),
        "recombination": Method("orders sheets cintra", {"exact.selection.recombine": _gives(True)}),
        "tight packing": Method("tight", {"exact.shelving.TightPacker.attempt": _gives()}),
        "squeezing chains": Method("scrap sheets", _without_chain(plates_tuning.SQUEEZE)),
        "packing chains": Method("scrap sheets", _without_chain(plates_tuning.PACK)),
        "refining chains": Method("orders", _without_chain(plates_tuning.REFINE)),
        "tidying": Method("fillers", {"search.rounds.Rounds.tidy": _gives()}),
    },
    "skiving": {
        "dive": Method("divisible large", {"steps.offer_dive": _gives()}),
        "annealing of pyramids": Method(
            "divisible whole", {"search.annealing.annealed": lambda *given: given[1]}
        ),
        "resplicing": Method("spliced tight", {"search.resplicing.respliced": _gives()}),
        "tree of pyramids": Method("divisible whole", {"exact.turns.Turns._tree_helps": _gives(False)}),
        "model of single reels": Method("few", {"tuning.MOST_SINGLE_ROLLS": 0}),
        "model of webs": Method("tight", {"exact.trees.CostTree._by_webs": _gives(Finding())}),
        "bound on whole reels": Method("whole", {"bounds.whole_bound.whole_reel_bound": _gives(-math.inf)}),
        "whole reels by recursion": Method("whole", {"tuning.WHOLE_REEL_CELLS": 0}),
    },
    "rounds": {
        "restarted swaps": Method("free", {"exact.free.FreeWidths.draft": _gives()}),
        "free widths in SCIP": Method("free set-ups", {"exact.free.FreeWidths.improve": _gives()}),
        "local search of slits": Method("twins strips", {"search.slitting.Wanderer.wander": _gives()}),
        "tree of slits": Method("twins", {"exact.twins.Twins._close": _gives(False)}),
        "filling at rents": Method("stock odd", {"exact.held.HeldCoils.draft": _gives()}),
        "held coils in SCIP": Method("stock tight", {"exact.held.HeldCoils.improve": _gives()}),
    },
}


@contextmanager
def switched_off(kind: str, method: str | None) -> Iterator[None]:
    """With no method, nothing changes."""
    with ExitStack() as stack:
        for name, stand_in in METHODS[kind][method].stand_ins.items() if method else ():
            stack.enter_context(patch(f"trimline.{kind}.solve.{name}", stand_in))
        yield
