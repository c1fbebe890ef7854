"""`trimline solve`, `check` and `example` with tables."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import trimline
from tests.tables.files import workbook
from trimline import InputError
from trimline.kinds import KIND_NAMES, example_of
from trimline.tables import File, ReadOptions, example_files, read_problem, read_settings
from trimline_services.cli.main import main

EXAMPLES = Path(__file__).parents[2] / "examples"
ORDERS = "Order,Width (mm),Qty\nA,33.3,6\n"
STOCK = "Reel,Width (mm)\nS,99.9\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text(ORDERS)
    Path("stock.csv").write_text(STOCK)


def problem_of(orders, stock=STOCK, settings=None, **options):
    files = {
        name: File(name, text.encode()) for name, text in (("stock", stock), ("settings", settings)) if text
    }
    return read_problem(File("orders", orders.encode()), **files, **options).problem


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_an_example_is_the_same_problem_as_tables_and_as_json(kind):
    assert main(["example", kind]) == 0
    orders, stock, settings, document = (File.at(f"{kind}-example/{name}") for name in example_files(kind))
    reading = read_problem(orders, stock=stock, settings=settings)
    assert reading.problem.to_dict() == trimline.load_problem(document.name).to_dict()
    assert reading.problem.to_dict() == trimline.load_problem(example_of(kind)).to_dict()
    assert reading.notes == []


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_the_kind_is_told_from_columns_and_settings(kind):
    files = {name: content.decode("utf-8-sig") for name, content in example_files(kind).items()}
    settings = files["settings.toml"].replace(f'kind = "{kind}"', "")
    assert problem_of(files["orders.csv"], files["stock.csv"], settings).kind == kind


@pytest.mark.parametrize("folder_name", ["slitting", "bars"])
def test_the_exports_in_examples_are_planned_in_full(folder_name):
    orders, stock, settings = (
        EXAMPLES / folder_name / name for name in ("orders.csv", "stock.csv", "settings.toml")
    )
    problem = read_problem(File.at(orders), stock=File.at(stock), settings=File.at(settings)).problem
    assert not trimline.solve(problem, time_limit=1).unplanned


def test_a_kind_in_doubt_is_asked_for():
    orders = "Order,Width (mm),Height (mm),Qty\nA,30,40,6\n"
    with pytest.raises(InputError, match="--kind rolls or plates"):
        problem_of(orders)
    assert problem_of(orders, kind="rolls").kind == "rolls"


def test_an_example_never_replaces_changed_files_unasked(capsys):
    assert main(["example", "rolls", "."]) == 2
    assert "orders.csv: already exists" in capsys.readouterr().err
    assert Path("orders.csv").read_text() == ORDERS
    assert not Path("settings.toml").exists()
    assert main(["example", "rolls", ".", "--force"]) == 0
    assert main(["example", "rolls", "."]) == 0
    assert Path("orders.csv").read_bytes() == example_files("rolls")["orders.csv"]


def test_tables_are_solved_and_checked(capsys):
    assert main(["solve", "orders.csv", "--stock", "stock.csv", "--out", "plan.json"]) == 0
    assert "note: orders.csv: read as the kind rolls" in capsys.readouterr().err
    (layout,) = json.loads(Path("plan.json").read_text())["layouts"]
    assert (layout["count"], layout["pieces"]) == (2, ["A", "A", "A"])
    assert main(["check", "orders.csv", "plan.json", "--stock", "stock.csv"]) == 0


def test_one_workbook_may_hold_the_orders_and_the_stock():
    orders, stock = ([row.split(",") for row in text.splitlines()] for text in (ORDERS, STOCK))
    expected = problem_of(ORDERS).to_dict()
    assert read_problem(File("orders", workbook(Stock=stock, Orders=orders))).problem.to_dict() == expected
    file = File("orders", workbook(Orders=orders, Yard=stock))
    assert read_problem(file, stock_sheet="Yard").problem.to_dict() == expected


def test_one_table_is_never_both_the_orders_and_the_stock():
    file = File("book", workbook(Sheet=[row.split(",") for row in ORDERS.splitlines()], Stock=[["to do"]]))
    with pytest.raises(InputError, match="is the table of orders"):
        read_problem(file)


def test_a_column_can_be_settled_for_one_table_alone():
    orders, stock = "Part,Length,Qty,Pcs\nA,900,2,7\n", "Bar,Length,Cost,Qty\nS,6,1,4\n"
    options = ReadOptions(columns={"Length": "mm", "stock:Length": "m", "D": "ignore"})
    problem = problem_of(orders, stock, options=options)
    assert [(line.width_mm, line.count) for line in (*problem.orders, *problem.stock)] == [
        (900, 2),
        (6000, 4),
    ]
    with pytest.raises(InputError, match='--column "stock:Cuont=count"'):
        problem_of(ORDERS, "Reel,Width (mm),Cuont\nS,90,1\n")


def test_lines_with_no_id_are_named_after_their_rows():
    assert [order.id for order in problem_of("Width (mm),Qty\n30,1\n\n40,1\n").orders] == ["row-2", "row-4"]


def test_materials_are_never_mixed_in_one_plan():
    orders = "Order,Material,Width (mm),Qty\nA,kraft,30,1\nB,film,30,1\n"
    stock = "Reel,Material,Width (mm)\nS,film,90\nT,kraft,90\n"
    with pytest.raises(InputError, match="--material kraft or film"):
        problem_of(orders)
    plan = trimline.solve(problem_of(orders, stock), time_limit=1, workers=1)
    assert {layout.stock: list(layout.pieces) for layout in plan.layouts} == {"T": ["A"], "S": ["B"]}
    problem = problem_of(orders, stock, material="film")
    assert [line.id for line in (*problem.orders, *problem.stock)] == ["B", "S"]
    assert [line.id for line in problem_of(orders.replace("film", "kraft"), stock).stock] == ["T"]


def test_the_faults_of_all_three_files_come_together(capsys):
    Path("orders.csv").write_text(ORDERS + "B,wide,1\n")
    Path("stock.csv").write_text(STOCK + "T,0\n")
    Path("mill.toml").write_text('kind = "rolls"\nkerf = 3\n')
    assert main(["solve", "orders.csv", "--stock", "stock.csv", "--settings", "mill.toml"]) == 2
    assert [line.split(": ", 2)[2] for line in capsys.readouterr().err.splitlines()] == [
        'mill.toml: kerf: is not a known field; did you mean "kerf_mm"?',
        'orders.csv, row 3, column B (Width (mm)): "wide" is not a number',
        "stock.csv, row 3, column B (Width (mm)): must be greater than 0 (found 0)",
    ]


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        (["orders.csv"], "name its table with --stock"),
        (["orders.csv", "--stock", "none.csv"], "none.csv: cannot be read"),
        (["orders.csv", "--stock", "stock.csv", "--column", "Wdth=in"], 'there is no column "Wdth"'),
        (["orders.csv", "--stock", "stock.csv", "--column", "Width"], "must be HEADER=MEANING"),
        (["orders.csv", "--stock", "stock.csv", "--kind", "coil"], "Qty): has no unit"),
        (["day.json", "--stock", "stock.csv"], "--stock: is for tables"),
        (["day.json", "--kind", "coil"], 'is of the kind "rolls"'),
    ],
)
def test_a_wrong_command_says_what_to_do(words, fault, capsys):
    Path("day.json").write_text(json.dumps(example_of("rolls")))
    assert main(["solve", *words]) == 2
    assert fault in capsys.readouterr().err


@pytest.mark.parametrize(
    "content",
    [
        b"kerf_mm = 3.5",
        b"[settings]\r\nkerf_mm = 3.5\r\n",
        "kerf_mm = 3.5".encode("utf-16"),
        "kerf_mm\xa0= 3.5".encode("utf-8-sig"),
        "# Пила\nkerf_mm = 3.5".encode("cp1251"),
    ],
)
def test_settings_as_editors_save_them(content):
    assert read_settings(File("mill.toml", content), "rolls").values == {"kerf_mm": 3.5}


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"kerf_mm = 3,5", "not valid TOML.*line 1"),
        (b'kind = "coil"', 'is "coil" here, but "rolls" was asked for'),
        (b'name = "Gr\xfcn"', "not UTF-8"),
    ],
)
def test_bad_settings_are_named(content, fault):
    with pytest.raises(InputError, match=f"mill.toml: .*{fault}"):
        read_settings(File("mill.toml", content), "rolls")


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"", "it is empty"),
        (b'// Monday\n{"kind": "rolls"}', "line 1, column 1: .*comments are not allowed"),
        (b'{"kind": "rolls",\n}', "remove the comma|trailing comma"),
        (b'{\n"name": "Gr\xfcn"}', "line 2: not UTF-8"),
    ],
)
def test_json_as_people_mistype_it_is_refused_with_the_cause(content, fault):
    Path("day.json").write_bytes(content)
    with pytest.raises(InputError, match=fault):
        trimline.load_problem("day.json")


def test_a_json_solve_does_not_import_the_reader():
    Path("day.json").write_text(json.dumps(problem_of(ORDERS).to_dict()))
    script = (
        "import sys; from trimline_services.cli.main import main; assert main(['solve', 'day.json']) == 0;"
        "assert not {'trimline.tables', 'openpyxl', 'httpx'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
