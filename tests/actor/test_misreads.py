"""Order files that could be read wrongly without a word."""

import zipfile
from collections import Counter

import openpyxl
import pytest

from tests.support import ROOT, columns, pack, pct, refusal, rows_of

BIN = ["--bin", "1200x800x1800"]
PALLET = ["--bin", "euro-pallet"]


def counted(rows):
    return Counter(row["id"] for row in rows if row["bin"])


def sides(row):
    own = dict(zip(row["turn"], (float(row[side]) for side in ("length", "width", "height"))))
    return own["L"], own["W"], own["H"]


@pytest.mark.parametrize("heading", ["order", "Order No.", "ORDER_ID", "Auftrag", "Номер заказа", "注文番号"])
def test_orders_never_share_a_bin(heading):
    text = f"{heading},id,l,w,h\n007,a,400,300,200\n=B,b,400,300,200\n,c,400,300,200\n007,d,400,300,200\n007,e,4000,3,2"
    expected = [("a", "1", "007"), ("d", "1", "007"), ("b", "2", "'=B"), ("c", "2", "'=B"), ("e", "", "007")]
    assert columns(pack(text, *BIN, status=3), "id bin order") == expected
    assert {row["bin"] for row in pack(text, *BIN, "--mix-orders", status=3)} == {"1", ""}


@pytest.mark.parametrize(
    "headings, cells",
    [
        ("COPIES", "3"),
        ("Kolli", "3"),
        ("箱数,数量", "3,36"),
        ("QTY,CTNS", "36,3"),
        ("Pcs/Ctn,No. of Cartons", "12,3"),
        ("CTN NO.,Qty (pcs),Total Cartons", "7,36,3"),
        ("Qty per carton,Cartons per pallet,Cartons", "12,40,3"),
        ("Qty per carton,Pieces", "12,36"),
        ("Qty,Count", "3,3"),
        ("Qty in stock,Qty", "90,3"),
        ("Stück pro Karton,Anzahl Kartons", "12,3"),
    ],
)
def test_the_count_is_that_of_the_boxes(headings, cells):
    assert len(pack(f"id,length,width,height,{headings}\na,400,300,200,{cells}", *BIN)) == 3


@pytest.mark.parametrize("first, second", [("Qty", "Count"), ("Cartons", "Boxes"), ("Quantity", "Pieces")])
def test_counts_that_disagree_are_refused(first, second):
    message = refusal("pack", "-", *BIN, input=f"l,w,h,{first},{second}\n400,300,200,2,2\n400,300,200,3,5")
    assert first in message and second in message and "line 3" in message


def test_a_count_that_may_be_of_pieces_or_of_cartons_is_refused():
    assert "pieces or cartons" in refusal("pack", "-", *BIN, input="l,w,h,Qty per carton,Qty\n400,300,200,12,3")


@pytest.mark.parametrize("heading", ["Max stack height", "Can rotate", "Number of crates on top"])
def test_an_unused_column_that_bears_on_the_plan_stops_the_command(heading):
    order = f"l,w,h,Colour,{heading}\n400,300,200,red,4"
    message = refusal("pack", "-", *BIN, input=order)
    assert f"--ignore-columns '{heading}'" in message and "Colour" not in message
    assert len(pack(order, *BIN, "--ignore-columns", heading)) == 1


@pytest.mark.parametrize("heading", ["Pcs per carton", "Hazmat class", "Strength"])
def test_any_other_unused_column_is_named(heading):
    notes = pct("pack", "-", *BIN, input=f"l,w,h,Colour,{heading}\n400,300,200,red,4").stderr
    assert f"Columns not used: Colour, {heading}." in notes


@pytest.mark.parametrize(
    "heading, frail, sturdy",
    [("fragile", "yes", "no"), ("Stackable", "N", "Y"), ("Do not stack", "x", ""), ("Хрупкое", "ДА", "нет")],
)
def test_a_fragile_box_bears_nothing(heading, frail, sturdy):
    rows = pack(f"l,w,h,kg,{heading}\n400,300,200,4,{frail}\n400,300,200,9,{sturdy}", "--bin", "400x300x1000")
    assert columns(rows, "bin max_load") == [("1", "0"), ("2", "")]


def test_orientations_may_be_words():
    text = "id,l,w,h,Allowed orientation\nlamp,300,200,900,This side up\nrod,250,200,900,ANY"
    assert counted(pack(text, "--bin", "1000x1000x400", "--orientations", 6, status=3)) == {"rod": 1}


@pytest.mark.parametrize("size, unit", [("16,12,10", "in"), ("0.4,0.3,0.2", "m"), ("60,40,40", "cm")])
def test_sizes_far_too_small_for_the_bin_need_their_unit(size, unit):
    text = f"l,w,h,qty\n{size},4"
    assert "--unit" in refusal("pack", "-", *PALLET, input=text)
    assert len(pack(text, *PALLET, "--unit", unit)) == len(pack(text, *PALLET, "--unit", "mm")) == 4


@pytest.mark.parametrize(
    "header",
    [
        "Item,L (cm),W (cm),H (cm),G.W. (kg),Qty,N.W. (kg)",
        "品名,長さcm,幅（ｃｍ）,高さ(cm),重量kg,個数",
        "CÓDIGO,COMPRIMENTO (CM),LARGURA (CM),ALTURA (CM),PESO BRUTO (KG),QTDE,PESO LÍQUIDO",
        "NAZWA,DŁUGOŚĆ [cm],SZEROKOŚĆ [cm],Wysokosc [cm],WAGA [kg],ILOŚĆ",
        "АРТИКУЛ,ДЛИНА (СМ),Ширина (см),высота см,ВЕС (КГ),Кол-во",
        "id,Length (z) cm,Width (x) cm,Height (y) cm,Weight/carton (kg),cases",
        "SKU,Dimensions (cm),,,Weight (kg),Qty\n,L,W,H,,",
    ],
)
def test_headers_of_many_kinds(header):
    cells = "a,40,30,20,7.5,3" + ",6" * (header.split("\n")[0].count(",") - 5)
    rows = pack(f"{header}\n{cells}", "--bin", "1200x800x210mm", "--max-weight", "16000g")
    assert columns(rows, "id weight bin") == [("a", "7.5", bin) for bin in "112"] and sides(rows[0]) == (40, 30, 20)


def test_the_vocabulary_fits_its_table():
    lines = [line.split() for line in (ROOT / "common/orders/vocabulary.txt").read_text().splitlines()]
    lines = [line for line in lines if line and line[0] != "#"]
    assert all(len(line) > 2 and len(line[0]) < 16 and len(line[1]) == 2 for line in lines)
    words = [word for line in lines for word in line[2:]]
    assert len(words) < 4000 and max(len(word.encode()) for word in words) < 56


def test_a_length_may_be_a_fraction():
    [row] = pack('id,length,width,height\na,15 1/2",12-1/4 in,¾ in', "--bin", "47 1/2 x 40 x 60½ in", "--gap", "1/8")
    assert sides(row) == (15.5, 12.25, 0.75)
    assert "12/10" in refusal("pack", "-", *BIN, input="l,w,h\n12/10,300,200")


def test_bad_rows_may_be_skipped():
    text = "id,l,w,h\na,400,300,200\nb,400,,200\n# a remark\n# 10 envelopes,400,300,200\nd,wide,300,200"
    done = pct("pack", "-", *BIN, "--skip-bad-rows", "--format", "csv", input=text, status=3)
    assert counted(rows_of(done.stdout)) == {"a": 1, "# 10 envelopes": 1}
    assert "Skipped line 3" in done.stderr and "Skipped line 6" in done.stderr


def workbook(tmp_path, change=lambda sheet: None, repack=lambda name, content: (name, content)):
    book = openpyxl.Workbook()
    for row in (["id", "length", "width", "height", "qty"], ["a", 400, 300, 200, 2], ["b", 300, 200, 100, 3]):
        book.active.append(row)
    change(book.active)
    book.save(tmp_path / "plain.xlsx")
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "order.xlsx", "w") as changed:
        for name in plain.namelist():
            changed.writestr(*repack(name, plain.read(name).decode()))
    return tmp_path / "order.xlsx"


@pytest.mark.parametrize("stored", ["", "0"])
def test_a_formula_that_was_never_calculated_is_refused(tmp_path, stored):
    def store(name, content):
        return name, content.replace("<v></v>", f"<v>{stored}</v>").replace("<v />", f"<v>{stored}</v>")

    message = refusal("pack", workbook(tmp_path, lambda sheet: sheet.cell(3, 5, "=E2+1"), store), *BIN)
    assert "formula" in message and "row 3" in message
    assert len(pack(workbook(tmp_path, lambda sheet: sheet.cell(1, 6, "=E2+1"), store), *BIN)) == 5


def test_hidden_rows_are_left_out(tmp_path):
    path = workbook(tmp_path, lambda sheet: setattr(sheet.row_dimensions[2], "hidden", True))
    assert counted(pack(path, *BIN)) == {"b": 3} and "Hidden" in pct("pack", path, *BIN).stderr


def test_escapes_rounding_and_formats_are_read_as_a_spreadsheet_shows_them(tmp_path):
    def change(sheet):
        for row in sheet["B2:D3"]:
            for cell in row:
                cell.value, cell.number_format = cell.value / 10, '0.0\\ "cm"'

    def repack(name, content):
        content = content.replace(">a<", ">_x0041__xD83D__xDCE6__x000D_<")
        return name, content.replace("<v>3</v>", "<v>2.9999999999999996</v>")

    rows = pack(workbook(tmp_path, change, repack), *PALLET)
    assert counted(rows) == {"A📦": 2, "b": 3} and sides(rows[0]) == (40, 30, 20)


def test_parts_are_found_through_their_relationships(tmp_path):
    def move(name, content):
        content = content.replace("xl/workbook.xml", "./xl/../book/main%201.xml")
        for part in ("sharedStrings.xml", "styles.xml"):
            content = content.replace(f'Target="{part}"', f'Target="../xl/my-{part}"')
            name = name.replace(part, f"my-{part}")
        return name.replace("xl/workbook", "book/main 1").replace("xl/_rels/workbook", "book/_rels/main 1"), content

    assert counted(pack(workbook(tmp_path, repack=move), *BIN)) == {"a": 2, "b": 3}


@pytest.mark.parametrize("comment", ["// exported", "/* exported */"])
def test_a_comment_before_json_is_named_as_the_fault(comment):
    order = comment + '\n[{"length": 4, "width": 3, "height": 2}, {"length": 4, "width": 3, "height": 1}]'
    assert "line 1: this is not valid JSON" in refusal("pack", "-", "--bin", "9x9x9", input=order)
