"""Whatever is done to a file, reading it ends in valid lines or in faults that name a place and a cause."""

import json
import random

import pytest

from tests.tables.files import CLEAN, read, workbook
from tests.tables.test_workbooks import ROWS, SHEET, rewritten
from trimline import InputError
from trimline.kinds import KIND_NAMES
from trimline.tables import File, example_files, read_problem
from trimline.tables.fields import model_of

PIECES = [
    *",;\t|\"\n\r\0 .-/()[]%#='",
    *(
        "sep=;\n",
        "1,250",
        "1.250",
        "12 3/8",
        "0/0",
        "1e99",
        "9" * 400,
        "-0",
        "nan",
        "½",
        "²",
        "٣",
        "\ufeff",
        "\xa0",
    ),
    *(
        "03/04/26",
        "31.02.2026",
        "0000-00-00",
        "99999",
        "Total",
        "(in)",
        " mm",
        "ton",
        "Unit",
        "material",
        "Qty",
        "é",
    ),
]
OPTIONS = [
    *({},) * 4,
    {"decimal": "comma"},
    {"dates": "ymd"},
    {"encoding": "cp932"},
    {"encoding": "utf-16"},
    {"columns": {"B": "in", "C": "id", "A": "id"}},
]


def mutated(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(content) + 1)
        piece = chance.choice(
            [chance.choice(PIECES).encode()] * 5 + [b"", chance.randbytes(2), content[start : start + 30] * 2]
        )
        content[start : start + chance.choice([0, 0, 1, 3, 20])] = piece
    return bytes(content)


def is_read(content, kind, role, options):
    table = read(content, kind, role, **options)
    for remark in (*table.faults, *table.notes):
        assert remark.cause
        assert str(remark).startswith("orders.csv")
        assert str(remark).isprintable()
    assert not (table.faults and table.lines)
    for line in json.loads(json.dumps(table.lines, allow_nan=False)):
        assert line.pop("material") == "m"
        line.pop("remaining", None)
        model_of(kind, role).model_validate(line)
    return not table.faults


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_mangled_text(kind):
    chance, files = random.Random(kind), example_files(kind)
    samples = [("orders", files["orders.csv"]), ("stock", files["stock.csv"]), ("orders", CLEAN.encode())]
    outcomes = {
        is_read(mutated(content, chance), kind, role, chance.choice(OPTIONS))
        for role, content in samples * 100
    }
    assert outcomes == {True, False}


def test_mangled_workbooks():
    chance, content = random.Random(1), workbook(Orders=ROWS)
    parts = [SHEET, SHEET, "xl/styles.xml", "xl/workbook.xml"]
    inside = [rewritten(content, part, lambda xml: mutated(xml, chance)) for part in parts * 40]
    outside = [mutated(content, chance) for _ in range(60)]
    assert {is_read(mangled, "rolls", "orders", {}) for mangled in inside + outside} == {True, False}


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_mangled_problems(kind):
    chance, outcomes = random.Random(kind), set()
    for name in ("orders.csv", "stock.csv", "settings.toml") * 20:
        files = {name: File(name, content) for name, content in example_files(kind).items()}
        files[name] = File(name, mutated(files[name].content, chance))
        try:
            read_problem(files["orders.csv"], stock=files["stock.csv"], settings=files["settings.toml"])
            outcomes.add("read")
        except InputError as error:
            assert all(fault.startswith(tuple(files)) for fault in error.faults)
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
