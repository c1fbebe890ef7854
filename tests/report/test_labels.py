"""What is printed for the shop floor says whose it is, and a scanner reads it."""

import csv
import io
import re
import subprocess
from datetime import date, datetime

import openpyxl
import pytest
import zxingcpp
from PIL import Image

import trimline
from tests.board.browser import CHROMIUM_FLAGS
from tests.examples import solved_example
from tests.tools import program
from trimline.core.units import Units
from trimline.kinds import KIND_NAMES
from trimline.report import pages
from trimline.report.exports import EXPORTS
from trimline.report.stamp import Stamp
from trimline.report.summary import summary
from trimline.report.view import PlanView

PROBLEM = {
    "kind": "rolls",
    "orders": [
        {"id": "A", "width_mm": 400, "count": 6, "length_m": 5000, "due": "2027-01-15", "customer": "Acme"},
        {"id": "wide", "width_mm": 2540, "count": 1, "length_m": 5000},
    ],
    "stock": [{"id": "J7", "width_mm": 1000, "count": 3, "grade": "K80", "heat": "H99", "location": "Bay 2"}],
    "settings": {"grammage_g_m2": 80, "min_leftover_mm": 150},
}
PLAN = {"kind": "rolls", "layouts": [{"stock": "J7", "count": 3, "pieces": ["A", "A"]}]}


def view(state="proposed", system="metric", **more):
    problem = trimline.load_problem(PROBLEM)
    unplanned = [{"order": "wide", "reason": 'it is 2,540 mm wide, and "10 mm" is no name for it'}]
    plan = trimline.check(problem, PLAN | {"unplanned": unplanned}).plan
    return PlanView(
        problem, plan, Units(system), Stamp("r1-0", date(2027, 1, 4), 9942, "kraft", state, **more)
    )


def written(name, shown):
    return EXPORTS[name].write(shown).decode("utf-8-sig")


def test_every_roll_and_leftover_has_a_label_with_its_weight_grade_and_heat():
    rows = list(csv.DictReader(io.StringIO(written("label-list", view()))))
    assert len({row["Label"] for row in rows}) == len(rows) == 9
    assert {(row["Grade"], row["Heat"], row["Cut from"]) for row in rows} == {("K80", "H99", "J7")}
    assert [row["Weight (kg)"] for row in rows if row["Order"]] == ["160"] * 6
    sheet = written("cut-sheet", view())
    assert all(f"<b>{row['Label']}</b>" in sheet for row in rows)
    assert "Plan 9942 · r1-0 · 2027-01-04 · kraft · proposed" in sheet
    assert "J7: K80, heat H99, at Bay 2" in sheet


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_every_kind_labels_each_order_that_it_cuts_and_no_two_pieces_alike(kind):
    shown = PlanView(*solved_example(kind), Units())
    pieces = list(shown.pieces)
    assert len({piece.label for piece in pieces}) == len(pieces) == shown.pieces.count
    cut = {name for layout in shown.plan.layouts for name in layout.order_ids()}
    assert {piece.order for piece in pieces} - {None} == cut


@pytest.mark.slow
def test_a_scanner_reads_the_printed_labels_back(tmp_path):
    (tmp_path / "sheet.html").write_text(written("cut-sheet", view(edition=2)), encoding="utf-8")
    browser = [program("chromium-headless-shell", "chromium"), *CHROMIUM_FLAGS, "--headless", "--no-sandbox"]
    printing = [f"--user-data-dir={tmp_path}", "--print-to-pdf=sheet.pdf", (tmp_path / "sheet.html").as_uri()]
    subprocess.run([*browser, *printing], cwd=tmp_path, check=True)
    subprocess.run([program("pdftoppm"), "-r", "300", "-gray", "sheet.pdf", "page"], cwd=tmp_path, check=True)
    read = [
        code.text for file in tmp_path.glob("page*.pgm") for code in zxingcpp.read_barcodes(Image.open(file))
    ]
    assert sorted(read) == sorted(piece.label for piece in view(edition=2).pieces)


@pytest.mark.parametrize(
    ("state", "changed", "warning"),
    [
        ("trial", (), "Trial: do not cut"),
        ("cancelled", (), "Cancelled: do not cut"),
        ("proposed", ["<b>A</b> was withdrawn"], "Changed: ask the planner"),
    ],
)
def test_a_plan_that_is_not_live_says_so_on_every_layout_label_and_row(state, changed, warning):
    shown = view(state, changed=changed)
    sheet = written("cut-sheet", shown)
    assert sheet.count(warning) == 1 + len(shown.jobs) + shown.pieces.count
    assert '<svg class="barcode"' not in sheet
    assert "<b>A</b>" not in sheet
    assert warning in written("report", shown)
    assert all(warning in row for row in written("csv", shown).splitlines()[1:])


def test_of_a_plan_partly_cut_and_then_cancelled_only_the_cut_pieces_keep_their_barcodes():
    assert "1 already cut: 2 to go" in written("cut-sheet", view(cut=[1]))
    labels = written("labels", view("cut", cut=[1]))
    assert (labels.count('<svg class="barcode"'), labels.count("Cancelled")) == (3, 6)


def test_labels_that_do_not_fit_the_sheet_are_not_dropped_in_silence(monkeypatch):
    monkeypatch.setattr(pages, "_MOST_ON_SHEET", 4)
    assert "Only the first 4 of 9 labels" in written("cut-sheet", view())


def test_several_plans_print_as_one_document():
    sheets = pages.cut_sheets([view(), view(edition=2)])
    assert re.findall(r'class="stamp">([^·]*) ·', sheets) == ["Plan 9942", "Plan 9942, edition 2"]


def test_dates_and_figures_are_typed_cells():
    workbook = openpyxl.load_workbook(io.BytesIO(EXPORTS["xlsx"].write(view())))
    assert workbook["Orders"]["C2"].value == datetime(2027, 1, 15)
    assert dict(workbook["Figures"].values)["Product (kg)"] == 960


def test_the_summary_keeps_scrap_apart_from_what_goes_back_to_stock():
    lines = [" ".join(line.split()) for line in summary(view()).splitlines()]
    assert {"Scrap 0%", "Back to stock 240 kg", "Made for orders 960 kg"} <= set(lines)


def test_reasons_follow_the_readers_units_and_names_stay():
    assert view(system="imperial").unplanned[0].reason == 'it is 100 in wide, and "10 mm" is no name for it'
    reworded = Units("imperial").reword("254 × 25.4 mm, 3.048 m, 1 to 2 kg, S355 mm, 80 g/m², 9 m/min")
    assert reworded == "10 × 1 in, 10 ft, 2.2 to 4.41 lb, S355 mm, 80 g/m², 9 m/min"
