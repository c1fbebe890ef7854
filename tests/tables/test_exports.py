"""Exports of ERPs in seven languages and of SAP are read as saved, and harmless columns need no answer."""

import pytest

from tests.tables.files import column, lines, notes, read

STRIP = {
    "id": "71-10",
    "customer": "Orsa",
    "grade": "DC01",
    "thickness_mm": 1.5,
    "width_mm": 152.5,
    "weight_kg": 4500,
    "max_coil_kg": 1500,
    "due": "2027-02-18",
    "remaining": True,
}
ORDERS = {
    "English": "Sales Order,Line,Customer,Customer PO,Grade,Thk (mm),Slit Width (mm),Ordered (kg),"
    "Balance (kg),"
    "Max Coil Wt (kg),Promise Date,Order Date,Unit Price\n71,10,Orsa,X9,DC01,1.5,152.5,6000,4500,1500,"
    "18-Feb-27,1/1/27,9\n"
    "Grand Total,,,,,,,6000,4500,,,,",
    "German": "Offene Aufträge\nAuftrag;Pos.;Kunde;Güte;Dicke mm;Bandbreite mm;Auftragsmenge to;Restmenge to;"
    "Max. Ringgewicht;Liefertermin;Bemerkung\n71;10;Orsa;DC01;1,5;152,5;6;4,5;1500;18. Feb. 2027;geölt\n"
    "Summe;;;;;;6;4,5;;;",
    "French": "N° commande;Ligne;Client;Nuance;Ép. (mm);Larg. (mm);Qté commandée (kg);Qté livrée (kg);"
    "Poids max bobine (kg);"
    "Date de livraison;Prix unitaire\n71;10;Orsa;DC01;1,50;152,5;6 000;1 500;1 500;18 févr. 2027;0,9\n"
    "Total général;;;;;;6 000;;;;",
    "Spanish": "Nº Pedido;Línea;Cliente;Calidad;Espesor mm;Ancho mm;Kg pedidos;Kg pendientes;"
    "Peso máx. fleje;F. Entrega;"
    "Observaciones\n71;10;Orsa;DC01;1,5;152,5;6.000;4.500;1.500;18-feb-2027;x\nTotal;;;;;;6.000;4.500;;;",
    "Portuguese": "Pedido;Item;Cliente;Aço;Espessura (mm);Largura (mm);Qtde Pedida (t);Saldo (t);"
    "Peso Máx. Rolo (kg);"
    "Data Entrega;Situação\n71;10;Orsa;DC01;1,5;152,5;6;4,5;1500;18/fev/2027;Em aberto\n"
    "Total geral;;;;;;6;4,5;;;",
    "Italian": "N. ordine;Riga;Ragione sociale;Qualità;Spessore;Larghezza;UM;Q.tà ordinata;Q.tà residua;"
    "Peso max rotolo;"
    "Data consegna\n71;10;Orsa;DC01;1,5;152,5;KG;6.000;4.500;1500;18 febbraio 2027\n"
    "Totale;;;;;;;6.000;4.500;;",
    "Dutch": "Ordernr;Regel;Klant;Kwaliteit;Dikte;Breedte;Besteld gewicht;Geleverd gewicht;"
    "Max. ringgewicht;Leverdatum\n"
    "71;10;Orsa;DC01;1,5;152,5;6000;1500;1500;18 februari 2027\nTotaal;;;;;;6000;1500;;",
    "SAP": "22.01.2027   Dynamic List Display\n" + "-" * 60 + "\n"
    "|SD Doc.|Item|Name 1|Plnt|Grade|Thickness|Width|Order qty|Open qty|SU|Max coil weight|Deliv.Date|"
    "Net value|Curr.|\n"
    "|71|10|Orsa|1000|DC01|1,50|152,5|6,000|4,500|TO|1.500|18.02.2027|4.100,00|EUR|\n"
    "|*|||||||6,000|4,500|TO|||||",
    "aligned": "Order  Line  Customer  Grade  Thickness  Width  Open kg  Max coil kg  Due date\n"
    "71       10  Orsa      DC01        1.50  152.5     4500         1500  2027-02-18\n",
}


@pytest.mark.parametrize("form", ORDERS)
def test_an_export_of_orders(form):
    assert lines(ORDERS[form], "coil") == [STRIP]
    assert "ignored" not in notes(ORDERS[form], "coil")


def test_an_american_export_takes_its_bare_diameters_in_inches():
    table = (
        "SO #,Line,Coating,Width (in),Order Wt (lbs),Max OD,ID,Max PIW,Max Skid Wt (lbs),Over %,Under %\n"
        '9,1,G90,4 1/2,"20,000",60,20,560,5000,10,5\n'
    )
    (order,) = lines(table, "coil")
    assert (order.pop("id"), order.pop("traits")) == ("9-1", {"coating": "G90"})
    assert order == pytest.approx(
        {
            "width_mm": 114.3,
            "weight_kg": 9071.85,
            "max_outer_diameter_mm": 1524,
            "inner_diameter_mm": 508,
            "max_kg_per_mm": 10.0005,
            "max_coil_kg": 2267.96,
            "over_tolerance": 0.1,
            "under_tolerance": 0.05,
        },
        rel=1e-5,
    )


def test_an_export_of_coils():
    table = (
        "Coilnummer;Schmelze;Güte;Abmessung;Gewicht (t);Lagerort;WE-Datum;Lieferant;Gesperrt;EK-Preis €/t\n"
        "007;88;DC01;1,5 x 1250;12,34;H1;23.11.2026;Ferra;x;780\n"
    )
    assert lines(table, "coil", "stock") == [
        {
            "id": "007",
            "heat": "88",
            "grade": "DC01",
            "thickness_mm": 1.5,
            "width_mm": 1250,
            "weight_kg": 12340,
            "location": "H1",
            "received": "2026-11-23",
            "blocked": True,
            "price_per_kg": 0.78,
            "count": 1,
        }
    ]


def test_an_export_of_a_paper_mill():
    table = (
        "Auftrag;Flächengewicht;Rollenbreite cm;Lauflänge m;Rollendurchmesser mm;Hülse mm;Anzahl Rollen\n"
        "1;120;165;6000;1250;100;12\n"
    )
    assert lines(table) == [
        {
            "id": "1",
            "grammage_g_m2": 120,
            "width_mm": 1650,
            "length_m": 6000,
            "outer_diameter_mm": 1250,
            "core_diameter_mm": 100,
            "count": 12,
        }
    ]
    assert column("width_mm", "Order,Deckle (mm),Length (m),Reels\nA,1400,9000,3\n") == [1400]


def test_a_table_of_winders():
    table = (
        "Machine,Max Deckle (mm),Min Deckle (mm),Max Knives,Max widths,Min run,Run multiple\n"
        "PM1,5200,4900,9,3,4,2\n"
    )
    assert list(lines(table, role="stock")[0].values()) == ["PM1", 5200, 4900, 9, 3, 4, 2]


def test_the_stock_rules_of_an_order_have_columns():
    table = (
        "Order,Width (mm),Qty,Thickness tol. (mm),Traits,Only stock,Optional,As of,Remaining\n"
        "A,50,2,0.05,owner=orsa | finish=2B,C1 | C2,yes,2027-01-05T06:00:00+01:00,yes\n"
    )
    assert lines(table)[0] == {
        "id": "A",
        "width_mm": 50,
        "count": 2,
        "thickness_tolerance_mm": 0.05,
        "traits": {"owner": "orsa", "finish": "2B"},
        "only_stock": ["C1", "C2"],
        "optional": True,
        "as_of": "2027-01-05T06:00:00+01:00",
        "remaining": True,
    }


def test_totals_are_skipped_with_or_without_a_label():
    table = (
        "Order,Customer,Width (mm),Weight (kg)\n"
        "A,Total Tube,90,700\n"
        ",Total Tube Total,,700\n"
        "B,Ek,80,500\n"
        ",,,1200\n"
    )
    assert column("id", table, "coil") == ["A", "B"]
    assert "rows 3 and 5" in notes(table, "coil")
    assert column("id", table, "coil", skip_rows=frozenset({4})) == ["A"]
    assert read(table.replace("1200", "1300"), "coil").faults
