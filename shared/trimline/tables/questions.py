"""Asks about each column that is not understood but could change the plan, and about missing fields."""

import re

from trimline.tables import content
from trimline.tables.fields import AMOUNTS, Field, every_field
from trimline.tables.grid import text_of
from trimline.tables.headings import Heading, names_in
from trimline.tables.lexicon import entries, plain_words, word_set
from trimline.tables.mapping import Mapping, is_numbered
from trimline.tables.matching import match, misspelt
from trimline.tables.remarks import Remarks, listed, quoted
from trimline.tables.sheet import Sheet
from trimline.tables.source import ROLES, Role
from trimline.tables.statuses import known_status
from trimline.tables.values import flag_in

_Question = tuple[str, list[str]]
_GRADE = re.compile(
    r"\b(?:D[CD]\d\d|DX5\dD|S\d{3}(?:MC|J[R02]|GD)"
    r"|H[CX]\d{3}[A-Z]{1,3}|1\.4\d{3}|SP[CH][CDE]|S[EG]CC|SUS ?\d{3})",
    re.IGNORECASE,
)
_TELLING_WORDS = {
    **{word: word for word in ("grade", "status", "open", "priority")},
    **dict.fromkeys(("blocked", "hold", "reserved", "assigned"), "hold"),
    "thickness": "thickness_mm",
}
"""A header with one of these is about that field, even if its other words are not known."""


def spare_headings(sheet: Sheet, mapping: Mapping) -> list[Heading]:
    """The columns that hold something, are not read, and that the user has not had ignored."""
    taken = mapping.used.keys() | {column.index for column in mapping.units.columns}
    return [
        heading
        for heading in sheet.headings
        if heading.index not in taken
        and (heading.meaning or not heading.chosen)
        and any(sheet.cells(heading))
    ]


def is_harmless(heading: Heading) -> bool:
    """Whether a header that is no field names something that never bears on a plan, such as a price."""
    words = heading.words
    if words & {"hold", "blocked"} or (words & {"max", "min"} and words & {"weight", "diameter"}):
        return False
    known = {names_in(phrase)[0].keys[0] for phrase in entries("columns")["harmless_headers"]}
    return bool(heading.words & word_set("columns", "harmless")) or not known.isdisjoint(heading.keys)


def is_descriptive(heading: Heading) -> bool:
    """Whether it names something that bears on a plan only if both tables have it, such as a plant."""
    return bool(heading.words & word_set("columns", "descriptive"))


def ask_about_columns(
    sheet: Sheet,
    mapping: Mapping,
    fields: tuple[Field, ...],
    role: Role,
    remarks: Remarks,
    *,
    ids_optional: bool,
) -> None:
    """Adds a fault, with the answers that would settle it, for each doubt about the header."""
    missing = [wanted for wanted in mapping.missing(fields) if wanted.name != "id" or not ids_optional]
    spare = [heading for heading in spare_headings(sheet, mapping) if heading.index not in mapping.outranked]
    spare = [heading for heading in spare if not _is_material(heading, role)]
    has_material = any(_is_material(heading, role) for heading in sheet.headings)
    for heading in spare:
        if heading.chosen:
            if not any(match(heading, every_field(other), other) for other in ROLES):
                names = listed([wanted.name for wanted in fields], "or", most=50)
                remarks.faults.add(f"cannot mean {quoted(heading.meaning)}; choose {names}", column=heading)
        elif question := _Column(heading, sheet, mapping, fields, role).question(has_material, bool(missing)):
            cause, choices = question
            remarks.faults.add(
                cause, row=sheet.header_row, column=heading, option="columns", choices=[*choices, "ignore"]
            )
            missing = [wanted for wanted in missing if wanted.name not in choices]
    for heading in _numbers_or_counts(sheet, mapping, fields):
        cause = "may number the lines or count their pieces, and no other column gives the quantity"
        choices = ["count", "id" if mapping.used.get(heading.index) == "id" else "ignore"]
        remarks.faults.add(cause, row=sheet.header_row, column=heading, option="columns", choices=choices)
    for heading in mapping.units.unplaced:
        cause = "gives units of weight that differ from the one in the header of the weights"
        remarks.faults.add(cause, row=sheet.header_row, column=heading, option="columns", choices=["ignore"])
    unused = f" (not used: {listed([quoted(heading.text) for heading in spare])})" if spare else ""
    for wanted in missing:
        cause = f"no column gives the {wanted.stem}{unused}"
        remarks.faults.add(cause, row=sheet.header_row, option="columns", choices=[wanted.name])


def _numbers_or_counts(sheet: Sheet, mapping: Mapping, fields: tuple[Field, ...]) -> list[Heading]:
    """The columns headed "Number" that may be the quantity. One that comes first and rises is not."""
    if mapping.matches.keys() & {*AMOUNTS, "min_count"} or all(field.name != "count" for field in fields):
        return []
    found = []
    for heading in sheet.headings:
        if not heading.chosen and frozenset({"no"}) in heading.keys:
            texts = [text_of(cell) for cell in sheet.cells(heading)]
            sizes = [int(text) for text in texts if re.fullmatch("[1-9][0-9]{0,3}", text)]
            is_numbering = sizes == sorted(set(sizes)) and (not heading.index or sizes[:2] == [1, 2])
            found += [heading] * (len(sizes) == len(texts) and not is_numbering)
    return found


def _is_material(heading: Heading, role: Role) -> bool:
    found = match(heading, every_field(role), role)
    return found is not None and found.field.name == "material"


class _Column:
    """One column that is not read."""

    def __init__(
        self, heading: Heading, sheet: Sheet, mapping: Mapping, fields: tuple[Field, ...], role: Role
    ) -> None:
        self.heading, self.mapping, self.role = heading, mapping, role
        self.open_fields = {field.name: field for field in fields if field.name not in mapping.used.values()}
        self.texts = content.sample(sheet.cells(heading))
        self.has_gaps = not all(sheet.cells(heading))
        self.is_numeric = content.are_numbers(self.texts)

    def question(self, has_material: bool, lacks_fields: bool) -> _Question | None:
        """Why it might change the plan, and what it might be."""
        if not has_material and "grade" in self.open_fields and (question := self._as_grades()):
            return question
        if question := self._as_remarks():
            return question
        unit = self.heading.unit
        is_worked_out = self.role == "stock" and unit and unit.measure == "weight per width"
        if is_harmless(self.heading) or is_worked_out or not self.texts:
            return None
        if self.role == "stock" and self.has_gaps and self.heading.words & word_set("columns", "claims"):
            return "is filled in some rows only, so it may say which stock is reserved", ["hold"]
        if meant := misspelt(self.heading, list(self.open_fields.values()), self.role):
            return f'is not a known column, but looks like "{meant.stem}"', [meant.name]
        question = self._by_its_words() or self._as_statuses() or self._as_flags() or self._as_part_done()
        return question or self._as_missing() or (None if lacks_fields else self._as_amounts())

    def _as_remarks(self) -> _Question | None:
        """A remark is harmless, unless it is how the planner marks what is held back."""
        if not self.heading.words & {"note", "type"}:
            return None
        for text in self.texts:
            words = plain_words(text[:100])
            starts = [" ".join(words[:1]), " ".join(words[:2])] if self.role == "stock" else []
            if not word_set("holds", "remarks").isdisjoint([" ".join(words), *starts]):
                return f"holds {quoted(text)}, so it may be a status", ["status"]
        return None

    def _as_part_done(self) -> _Question | None:
        amounts = [found for name, found in self.mapping.matches.items() if name in AMOUNTS]
        is_settled = any(found.likeness.stage in ("open", "done") for found in self.mapping.matches.values())
        if (
            not self.is_numeric
            or not amounts
            or is_settled
            or not any(content.typical([text]) for text in self.texts)
        ):
            return None
        if self.role == "orders" and "done" in self.heading.words:
            return "may be the amount that is delivered", [f"delivered {one}" for one in self._amounts()]
        if self.role == "stock" and self.heading.words & {"used", "open"}:
            return "may bear on how much is left", [f"open {one}" for one in self._amounts()]
        return None

    def _as_flags(self) -> _Question | None:
        if not content.are_flags(self.texts) or is_descriptive(self.heading):
            return None
        answers = set(map(flag_in, self.texts)) | ({False} if self.has_gaps else set())
        if len(answers) < 2 or (self.is_numeric and self.has_gaps):
            return None
        turning = ["rotate", "fixed"] if "rotate" in self.open_fields else []
        return "says yes of some rows and no of others: may all be planned alike?", [
            *turning,
            "hold",
            "usable",
        ]

    def _as_missing(self) -> _Question | None:
        weight = self.open_fields.get("weight_kg")
        is_unsized = self.role == "stock" and {"length_m", "outer_diameter_mm"} <= self.open_fields.keys()
        if (
            weight
            and (weight.required or is_unsized)
            and self.is_numeric
            and self.heading.words & {"weight", "count", "kg", "lb"}
            and not self.heading.words & {"max", "min"}
        ):
            unit = f" {self.heading.unit.symbol}" if self.heading.unit else ""
            return "is not a known column, but may give the weight", [
                f"weight{unit}" if unit else weight.name
            ]
        return None

    def _as_grades(self) -> _Question | None:
        grades = {found[0].upper() for text in self.texts if (found := _GRADE.search(text))}
        if (
            len(grades) > 1
            and content.mostly(_GRADE.search, self.texts)
            and not (self.is_numeric and is_harmless(self.heading))
        ):
            return f"names the grades {listed(sorted(grades), most=3)}, and no column gives the grade", [
                "grade"
            ]
        return None

    def _by_its_words(self) -> _Question | None:
        words = self.heading.words
        near = [
            name
            for name, field in self.open_fields.items()
            if words & set(field.stem.split()) - {"max", "min"}
        ]
        sided = [name for name in near if not words & {"max", "min"} or name[:3] in words]
        if words & word_set("columns", "limits"):
            sides = words & {"max", "min"} or ({"max"} if "knives" in words else set())
            bounds = [name for name in self.open_fields if name[:3] in sides]
            return "looks like a limit, but it is not known what on", (sided or bounds)[:4]
        if {"mother", "width"} <= words and "mother_widths_mm" in self.open_fields:
            return "may give the only widths of coil that an order may be slit from", ["mother_widths_mm"]
        is_coil_size = words & {"length", "diameter"} or {"weight", "coil"} <= words
        if is_coil_size and self.role == "orders" and self.is_numeric and "max_length_m" in self.open_fields:
            return "may limit each product coil", [name for name in near if name[:3] in ("max", "min")][:4]
        for word in filter(words.__contains__, _TELLING_WORDS):
            meant = _TELLING_WORDS[word]
            if word == "open" and self.role == "orders" and self.is_numeric:
                if not any(found.likeness.stage == "open" for found in self.mapping.matches.values()):
                    return "may be the amount that is still open", [f"open {one}" for one in self._amounts()]
            elif (meant in self.open_fields or meant in ("hold", "status")) and not is_descriptive(
                self.heading
            ):
                return f"is not a known column, but may give the {meant.removesuffix('_mm')}", [meant]
        return None

    def _as_statuses(self) -> _Question | None:
        verdicts = [known_status(text, self.role) for text in self.texts]
        if "hold" in verdicts and content.mostly(lambda text: known_status(text, self.role), self.texts):
            return f"holds {quoted(self.texts[verdicts.index('hold')])}, so it may be a status", ["status"]
        return None

    def _as_amounts(self) -> _Question | None:
        if (
            not self.is_numeric
            or is_descriptive(self.heading)
            or self.mapping.matches.keys() & {*AMOUNTS, "min_count"}
        ):
            return None
        known_elsewhere = self.heading.unit or match(self.heading, every_field("orders"), "orders")
        if known_elsewhere or (self.role == "stock" and is_numbered(self.mapping)):
            return None
        taken = (
            "the stock would be unlimited" if self.role == "stock" else "each order would be for one piece"
        )
        return f"holds numbers that may be the quantity, and without one {taken}", self._amounts()

    def _amounts(self) -> list[str]:
        names = self.open_fields.keys() | self.mapping.matches.keys()
        return [choice for name, choice in (("count", "count"), ("weight_kg", "weight kg")) if name in names]
