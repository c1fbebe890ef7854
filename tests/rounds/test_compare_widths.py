import json
from xml.etree import ElementTree

import pytest

import trimline
from tests.rounds.problems import paper_problem, problem
from trimline.comparison.solving import compare
from trimline.kinds import example_of
from trimline.optimise.deadline import Deadline
from trimline_services.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(document, *flags):
        (tmp_path / "book.json").write_text(json.dumps(document))
        status = main(["compare-widths", "book.json", "--time-limit", "3000", *flags])
        return status, capsys.readouterr()

    return run


def test_the_papers_decision_is_given_as_a_table_a_plot_and_json(run, tmp_path):
    document = paper_problem() | {"name": "<b>Lids</b>"}
    status, printed = run(document, "--out", "-", "--report", "page.html", "--svg", "plot.svg")
    rows = json.loads(printed.out)["rows"]
    assert status == 0
    assert [round(row["price_cut_ratio"], 3) for row in rows] == [0.073, 0.064, 0.053, 0.057, 0.045]
    assert trimline.check(paper_problem(supply="twins", max_widths=5), rows[-1]["twins"]).ok
    assert "24,181.7 m² 20.35% 26,096.9 m² 26.19% 7.34%" in " ".join(printed.err.split())
    assert "cut by more than 4.53%" in printed.err
    assert "19.75" in "".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    page = (tmp_path / "page.html").read_text()
    assert "&lt;b&gt;Lids" in page
    assert "<b>" not in page


def test_an_order_that_fits_nothing_is_listed_and_gives_status_1(run):
    status, printed = run(problem([(2000, 1), (100, 50)]), "--max-widths", "1", "--units", "imperial")
    assert status == 1
    assert "R1: 2,000 mm across" in printed.out
    assert "ft²" in printed.out


def test_a_table_of_orders_needs_no_stock(tmp_path, capsys):
    (tmp_path / "orders.csv").write_text("id,diameter_mm,count\nA,250,100\n")
    assert main(["compare-widths", str(tmp_path / "orders.csv"), "--max-widths", "1"]) == 0
    assert "With one width, standard coils pay" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("document", "flags", "message"),
    [
        (example_of("rolls"), [], 'needs "rounds" (found "rolls")'),
        (problem([(2000, 1)]), [], "nothing to compare"),
        (problem([(100, 1)]), ["--max-widths", "0"], "--max-widths: must be from 1 to 16"),
        (problem([(100, 1)]), ["--time-limit", "0"], "time limit: must be over 0"),
        (problem([(100, 1)]), ["--out", "book.json"], "is also an input"),
    ],
)
def test_bad_input_gives_status_2_and_its_cause(run, document, flags, message):
    status, printed = run(document, *flags)
    assert status == 2
    assert message in printed.err


def test_trim_never_rises_even_with_no_time():
    rows = compare(trimline.load_problem(paper_problem()), 4, Deadline(0)).rows
    for areas in ([row.free.objective for row in rows], [row.twins.objective for row in rows]):
        assert len(areas) == 4
        assert areas == sorted(areas, reverse=True)
