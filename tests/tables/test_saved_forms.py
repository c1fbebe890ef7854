"""However a table was saved, it gives the clean file's lines."""

import unicodedata

import pytest

from tests.tables.files import CLEAN, LINES, column, faults, lines, notes, read

HEADER, BODY = CLEAN.split("\n", 1)
SEMICOLONS = CLEAN.replace(",", ";")
TABS = CLEAN.replace(",", "\t")


def each_row(change):
    return "".join(change(row) + "\n" for row in CLEAN.splitlines())


FORMS = {
    "clean": CLEAN,
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-16 with no mark": TABS.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "no-break space": CLEAN.replace("Acme North", "Acme\xa0North"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "semicolons": SEMICOLONS,
    "tabs": TABS,
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "sep line with a rare separator": "sep=^\n" + CLEAN.replace(",", "^"),
    "all quoted": each_row(lambda row: ",".join(f'"{cell}"' for cell in row.split(","))),
    "padded quotes": each_row(lambda row: " , ".join(f'"{cell}"' for cell in row.split(","))),
    "spaces around cells": CLEAN.replace(",", " , "),
    "trailing separators": each_row(lambda row: row + ",,"),
    "trailing separators under the header": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "short last row": CLEAN.replace("3,,", "3"),
    "decimal comma": SEMICOLONS.replace(".", ","),
    "quoted decimal comma": CLEAN.replace("1250.5", '"1250,5"').replace("33.3", '"33,3"'),
    "thousands commas": CLEAN.replace("1250.5,1200", '"1,250.5","1,200"'),
    "thousands points": SEMICOLONS.replace("1250.5;1200", "1.250,5;1.200").replace("33.3", "33,3"),
    "thousands spaces": SEMICOLONS.replace("1250.5;1200", "1\xa0250,5;1 200").replace("33.3", "33,3"),
    "thousands apostrophes": SEMICOLONS.replace("1250.5;1200", "1'250.5;1’200"),
    "exponents": CLEAN.replace("1250.5,1200", "1.2505E+03,1.2e3"),
    "whole numbers with a point": CLEAN.replace(",12,", ",12.0,"),
    "full-width digits": CLEAN.replace("400", "\uff14\uff10\uff10"),
    "units in cells": CLEAN.replace("1250.5,1200", "1.2505 m,1200 pcs").replace("400", "400mm"),
    "title rows": "Open orders, week 12\nCustomer:,all\n\n" + CLEAN,
    "title with another separator": "Orders, by width, count and date\n" + SEMICOLONS,
    "group names over the header": "Order,Size,,Delivery,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,,\n  \n"),
    "empty first column": each_row(lambda row: "," + row),
    "row of units": "id,width,count,due,customer\n,[mm],pcs,,\n" + BODY,
    "units said twice": HEADER + "\n,mm,,,\n" + BODY,
    "ruled line": HEADER + "\n---,---,---,---,---\n" + BODY,
    "header on each page": CLEAN.replace("A3", f"Page 1 of 2\n{HEADER}\nA3"),
    "totals": CLEAN + "Total,1683.8,1215,,\n(3 rows affected)\n",
    "extra columns": "Plant,Country,Order date,"
    + HEADER
    + "\n"
    + "".join(f"P1,DE,1/2/26,{row}\n" for row in BODY.splitlines()),
    "columns reversed": each_row(lambda row: ",".join(reversed(row.split(",")))),
    "capitals": HEADER.upper() + "\n" + BODY,
    "common names": "Order,Width (mm),Qty,Due date,Client\n" + BODY,
    "other common names": "Order No.,Roll width [MM],Quantity,Delivery date,Customer name\n" + BODY,
    "names run together": "OrderID,WidthMM,OrderQty,DueDate,CUSTOMERNAME\n" + BODY,
    "names in words": "Order #,Width in millimetres,No. of rolls,Required by,Customer\n" + BODY,
    "centimetres": CLEAN.replace("width_mm", "width [cm]")
    .replace("1250.5", "125.05")
    .replace("400", "40")
    .replace("33.3", "3.33"),
    "id kept as a formula": CLEAN.replace("007", '="007"'),
    "dash for no date": CLEAN.replace("3,,", "3,-,"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_lines(form):
    assert lines(FORMS[form]) == LINES


def test_a_clean_file_needs_no_notes():
    assert read(CLEAN).notes == []


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("cp1252", 'row 2: is not UTF-8, so it is read as Western European (cp1252), which gives "Müller"'),
        ("totals", "rows 5 and 6"),
        ("short last row", "taken as empty: row 4"),
    ],
)
def test_what_is_assumed_or_skipped_is_noted(form, note):
    assert note in notes(FORMS[form])


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Северсталь", "cp1251"),
        ("Łódź Stal", "cp1250"),
        ("新日本製鉄", "cp932"),
        ("宝钢", "gbk"),
        ("Χάλυβας", "cp1253"),
    ],
)
def test_another_code_page_is_asked_for_and_then_read(name, page):
    content = CLEAN.replace("Müller", name).encode(page)
    (fault,) = read(content).faults
    assert (fault.row, fault.option) == (2, "encoding")
    assert page in fault.choices
    assert column("customer", content, encoding=page)[0] == name


def test_a_stray_byte_in_utf8_is_a_fault_at_its_row():
    assert "row 3: holds bytes that are not utf-8" in faults(CLEAN.encode().replace(b"Acme", b"Acm\xe9"))


@pytest.mark.parametrize("encoding", ["klingon", "rot13", "hex", "unicode_escape", "\0"])
def test_an_encoding_that_is_no_code_page_is_refused(encoding):
    assert "is not a known code page" in faults(CLEAN, encoding=encoding)


def test_an_order_from_a_customer_called_total_is_kept():
    assert column("id", "customer,id,width_mm,count\nTotal,A,5,1\n") == ["A"]


def test_markup_and_formulas_stay_text():
    assert column("id", "id,width_mm,count\n<script>,5,1\n=1+1,5,1\n") == ["<script>", "=1+1"]
