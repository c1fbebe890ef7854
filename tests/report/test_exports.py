import csv
import io
import json
import re
from xml.etree import ElementTree

import openpyxl
import pytest

import trimline
from tests.examples import solved_example
from trimline.core.units import Units
from trimline.kinds import KIND_NAMES
from trimline.report.exports import EXPORTS
from trimline.report.palette import order_fill
from trimline.report.view import PlanView

SCRIPT, FORMULA = '<script>alert("x")</script>', "=1+1"
every_kind = pytest.mark.parametrize("kind", KIND_NAMES)


def export(name, problem, plan, system="metric"):
    return EXPORTS[name].write(PlanView(problem, plan, Units(system)))


def with_awkward_names(kind):
    """The solved example, its first two orders and its name replaced by markup and a formula."""
    problem, plan = solved_example(kind)
    texts = [json.dumps(document.to_dict()) for document in (problem, plan)]
    for old, new in zip([order.id for order in problem.orders], (SCRIPT, FORMULA), strict=False):
        texts = [text.replace(json.dumps(old), json.dumps(new)) for text in texts]
    problem = trimline.load_problem(json.loads(texts[0]) | {"name": SCRIPT})
    return problem, trimline.check(problem, json.loads(texts[1])).plan


def cut_list(*arguments):
    return list(csv.DictReader(io.StringIO(export("csv", *arguments).decode("utf-8-sig"))))


@every_kind
@pytest.mark.parametrize("name", ["report", "cut-sheet", "svg"])
def test_pages_keep_names_as_text_and_fetch_nothing(kind, name):
    page = export(name, *with_awkward_names(kind)).decode()
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert not re.search(r"(src|href)=|@import|url\((?!#)", page)


@every_kind
def test_the_drawing_is_well_formed_and_shows_every_order(kind):
    problem, plan = with_awkward_names(kind)
    tips = [
        element.text
        for element in ElementTree.fromstring(export("svg", problem, plan)).findall(".//{*}title")
    ]
    for order in problem.orders:
        assert any(tip.startswith(f"order {order.id}") for tip in tips)


@every_kind
def test_spreadsheets_keep_a_formula_as_text(kind):
    problem, plan = with_awkward_names(kind)
    assert f"'{FORMULA}" in {row["Order"] for row in cut_list(problem, plan)}
    workbook = openpyxl.load_workbook(io.BytesIO(export("xlsx", problem, plan)))
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == FORMULA} == {"s"}
    assert "f" not in {cell.data_type for cell in cells}


@every_kind
def test_an_imperial_cut_list_holds_the_same_sizes_in_inches(kind):
    metric, imperial = (cut_list(*solved_example(kind), system) for system in ("metric", "imperial"))
    headings = [heading for heading in metric[0] if heading.endswith("(mm)")]
    assert headings
    for millimetres, inches in zip(metric, imperial, strict=True):
        for heading in headings:
            converted = float(inches[heading.replace("(mm)", "(in)")] or 0) * 25.4
            assert converted == pytest.approx(float(millimetres[heading] or 0), abs=1e-4)


def test_neighbouring_orders_differ_by_hatching_as_well_as_colour():
    fills = [order_fill(position) for position in range(63)]
    assert len({(fill.colour, fill.hatching) for fill in fills}) == 63
    assert len({fill.hatching for fill in fills[:7]}) == 7
