"""Tells from a row's status whether it may be planned."""

import re
from functools import cache

from trimline.tables.lexicon import meanings, plain_words, word_set
from trimline.tables.source import Role

_CODE = re.compile(r"^\w{1,3} ?[:=] ?|^\w{1,3} - |^[0-9]{1,3}[ -]")
"""As in "20 - Released"."""


def known_status(text: str, role: Role) -> str | None:
    """ "plan" or "hold"; None if the words leave it open."""
    known = _statuses(role)
    for phrase in (text, _CODE.sub("", text)):
        if verdict := known.get(" ".join(plain_words(phrase))):
            return verdict
    words = plain_words(text[:200])
    if word_set("text", "negations").isdisjoint(words) and any(known.get(word) == "hold" for word in words):
        return "hold" if not any(known.get(word) == "plan" for word in words) else None
    return None


@cache
def _statuses(role: Role) -> dict[str, str]:
    listed = meanings("statuses") | meanings("statuses", role)
    return {" ".join(plain_words(phrase)): verdict for phrase, verdict in listed.items()}
