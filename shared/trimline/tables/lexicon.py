"""The word lists in `words/`, and the translation of a header in any of their languages to standard words."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from itertools import chain, islice, product
from typing import Any

Key = frozenset[str]
"""A header's standard words. Their order does not matter."""

_NOT_A_LETTER = re.compile(r"[\W_]+")
_BETWEEN_ENTRIES = re.compile(r",\s+")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_LONGEST_PHRASE = 4
_MOST_READINGS = 16
_SHORTEST_START = 4
_SHORT_PARTS = ("no", "nr", "id", "wt", "ln", "dt")
"""The only words under three letters that are looked for inside a compound."""
_LINKS = ("", "s", "n", "en")
"""What German and Dutch put between the parts of a compound."""


def data_file(name: str) -> dict[str, Any]:
    """One of this package's TOML files."""
    return tomllib.loads(files(__package__).joinpath(name).read_text(encoding="utf-8"))


@cache
def _word_files() -> list[dict[str, Any]]:
    names = sorted(entry.name for entry in files(__package__).joinpath("words").iterdir())
    return [data_file(f"words/{name}") for name in names if name.endswith(".toml")]


@cache
def entries(*path: str) -> dict[str, list[str]]:
    """The lists of one TOML table, such as `"statuses", "stock"`, joined over all the languages."""
    joined: dict[str, list[str]] = defaultdict(list)
    for table in _word_files():
        for step in path:
            table = table.get(step, {})
        for name, text in table.items():
            if isinstance(text, str):
                joined[name] += _BETWEEN_ENTRIES.split(text.strip())
    return dict(joined)


@cache
def word_set(*path: str) -> frozenset[str]:
    """One list, such as `"text", "totals"`, folded."""
    return frozenset(chain.from_iterable(map(_spellings, entries(*path[:-1]).get(path[-1], ()))))


@cache
def meanings(*path: str) -> dict[str, str]:
    """A table of lists turned round: from each folded entry to the name of its list."""
    return {word: name for name in entries(*path) for word in word_set(*path, name)}


def folded(text: str) -> str:
    """Text without capitals and accents."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in parts if not unicodedata.combining(letter))


def plain_words(text: str) -> list[str]:
    """The folded words of a cell."""
    return _NOT_A_LETTER.sub(" ", folded(text)).split()


def _spellings(entry: str) -> set[str]:
    return {folded(entry), folded(entry.translate(_UMLAUTS))}


@cache
def _dictionary() -> dict[str, list[tuple[str, ...]]]:
    """From a word or a phrase, without its spaces, to all that it may mean."""
    paths = [(table, *role) for table in ("headers", "amounts") for role in ((), ("orders",), ("stock",))]
    lists = [entries(*path) for path in (*paths, ("traits",), ("columns",))]
    phrases = chain(entries("words"), *(chain(table, *table.values()) for table in lists))
    known: dict[str, list[tuple[str, ...]]] = {
        word: [(word,)] for phrase in phrases for word in plain_words(phrase.partition("(")[0])
    }
    for standard in entries("words"):
        for spelling in word_set("words", standard):
            readings = known.setdefault("".join(plain_words(spelling)) or spelling, [])
            readings += [tuple(standard.split())] * (tuple(standard.split()) not in readings)
    for filler in word_set("text", "fillers"):
        known[filler] = [(), *(reading for reading in known.get(filler, ()) if reading != (filler,))]
    return known


@lru_cache(maxsize=8192)
def keys_of(words: tuple[str, ...]) -> tuple[Key, ...]:
    """What the words of a header may mean. A word such as "nombre" has one meaning in each language."""
    readings = islice(product(*_readings(tuple(map(folded, words)))), _MOST_READINGS)
    return tuple(dict.fromkeys(frozenset(chain.from_iterable(reading)) for reading in readings))


def _readings(words: tuple[str, ...]) -> Iterator[list[tuple[str, ...]]]:
    known, start = _dictionary(), 0
    while start < len(words):
        ends = range(min(len(words), start + _LONGEST_PHRASE), start, -1)
        end = next((end for end in ends if "".join(words[start:end]) in known), start + 1)
        word = "".join(words[start:end])
        yield from ([known[part] for part in _parts(word) or _cut_short(word)] or [[(word,)]])
        start = end


@lru_cache(maxsize=8192)
def _parts(word: str) -> tuple[str, ...]:
    """The known words that make up `word`, as "auftrag" and "menge" do "auftragsmenge"; or none."""
    known = _dictionary()
    if word in known:
        return (word,)
    for end in range(min(len(word) - 2, 30), 1, -1):
        first = word[:end]
        if first in known and (end > 2 or first in _SHORT_PARTS):
            for link in _LINKS:
                rest = word[end + len(link) :]
                fits = word.startswith(link, end) and (len(rest) > 2 or rest in _SHORT_PARTS)
                if fits and (others := _parts(rest)):
                    return (first, *others)
    return ()


@lru_cache(maxsize=8192)
def _cut_short(word: str) -> tuple[str, ...]:
    """The known word that `word` is the start of, as "thickn" is in a narrow column; or none."""
    known = _dictionary()
    whole = [one for one in known if one.startswith(word)] if len(word) >= _SHORTEST_START else []
    meant = {reading for one in whole for reading in known[one]}
    is_sure = len(meant) == 1 and word_set("columns", "cut_short").issuperset(*meant)
    return (whole[0],) if is_sure else ()
