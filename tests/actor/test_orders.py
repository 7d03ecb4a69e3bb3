import io
import json
import resource
import zipfile

import openpyxl
import pytest

from tests.support import BUILD, ROOT, columns, pack, pct, refusal, rows_of

BOXES = [("Käse", 1200, 300, 202.5, 6.5, 2), ("tea box", 350, 250, 180, 0.75, 3), ("7", 400, 305, 160, 12, 1)]
KEYS = ("id", "length", "width", "height", "weight", "quantity")
HEADER = ",".join(KEYS)


def lines(header=HEADER, separator=",", cell=str, end="\n"):
    return end.join([header.replace(",", separator), *(separator.join(map(cell, box)) for box in BOXES)]) + end


def each(template, header):
    return header + "\n" + "".join(template(*box) + "\n" for box in BOXES)


def workbook(rows, **other_sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for sheet, content in [(book.active, rows), *((book.create_sheet(n, 0), r) for n, r in other_sheets.items())]:
        for row in content:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def plan(tmp_path, content, *flags):
    path = tmp_path / "order"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    text = pct("pack", path, "--bin", "1200x800x900mm", "--policy", "greedy", "--format", "csv", *flags).stdout
    return columns(rows_of(text), "bin id x y z length width height weight")


OBJECTS = [dict(zip(KEYS, box)) for box in BOXES]
FORMS = {
    "tabs": lines(separator="\t"),
    "semicolons and decimal commas": lines(separator=";", cell=lambda v: str(v).replace(".", ",")),
    "quoted decimal commas": lines(cell=lambda v: f'"{v}"'.replace(".", ",")),
    "thousands": lines(separator=";", cell=lambda v: "1.200" if v == 1200 else str(v).replace(".", ",")),
    "spaced thousands": lines().replace("1200", "1\u00a0200"),
    "full-width digits": lines().replace("202.5", "２０２．５"),
    "fenced": f"```json\n{json.dumps(OBJECTS)}\n```",
    "exponent": lines().replace("1200", "1.2e3"),
    "aligned": lines(separator="   "),
    "single spaces": lines(separator=" ").replace("tea box", '"tea box"'),
    "sep line": "sep=;\n" + lines(separator=";"),
    "mark and CRLF": "\ufeff" + lines(end="\r\n"),
    "CR": lines(end="\r"),
    "UTF-16": lines().encode("utf-16"),
    "title and totals": "Box dimensions, March\n# from the ERP\n\n" + lines(end=",,\n,,,\n") + "Total,,,,27.25,6\n",
    "Chinese": lines("名称,长（mm）,宽,高,重量,数量"),
    "letters": lines("SKU,L,W,H,Wt,Qty"),
    "camel case": lines("Name,SizeX,SizeY,SizeZ,GrossWeight,#Cases"),
    "units in headers": lines("sku,Length (mm),width/mm,product_height_mm,weight/kg,Qty ordered"),
    "depth is level": lines("id,depth,width,height,weight,quantity"),
    "depth is vertical": lines("id,length,width,depth,weight,quantity"),
    "row of units": lines(HEADER + "\n,mm,mm,mm,kg,"),
    "underlined header": lines(HEADER + "\n--,---,---,===,---,---"),
    "Markdown": "".join(f"| {row} |\n" for row in lines(HEADER + "\n:--" + ",--:" * 5, " | ").splitlines()),
    "tabs and empty last cells": lines(HEADER + ",note", "\t", end="\t\n"),
    "spaces after commas": lines(HEADER + ",note", ", ", end=", \n"),
    "tabs and a heading of two": lines(HEADER + ",load step category", "\t"),
    "aligned by tabs": lines(separator="\t").replace("id\t", "id\t\t").replace("7\t", "7\t\t"),
    "quantity 0": lines() + "gone,0,0,0,0,0\n",
    "other columns": each(
        lambda i, a, b, c, w, q: f"{q},x,{c},{w * q},{w},{b},{a},{i}",
        "qty,aisle,height,total weight,weight,width,length,id",
    ),
    "one size column": each(lambda i, a, b, c, w, q: f"{i},{a} × {b}x{c} mm,{w},{q}", "id,dimensions,weight,quantity"),
    "mixed units": each(
        lambda i, a, b, c, w, q: f"{i},{a},{b / 10} cm,{c / 1000},{w},{q}", "id,length mm,width,height (m),weight,qty"
    ),
    "JSON": json.dumps(OBJECTS, indent=1),
    "JSON in an object": json.dumps({"order": 7, "boxes": OBJECTS}),
    "JSON Lines": "".join(json.dumps(box) + "\n" for box in OBJECTS),
    "JSON with lists": json.dumps([{"id": i, "size": [a, b, c], "weight": w, "qty": q} for i, a, b, c, w, q in BOXES]),
    "BED-BPP": json.dumps({"1": {"item_sequence": {str(i): OBJECTS[i] | {"sequence": i} for i in (2, 0, 1)}}}),
    "workbook": workbook([["Order 7"], [], KEYS, *BOXES], notes=[["Call the driver"]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_plan_of_the_clean_file(tmp_path, form):
    expected = plan(tmp_path, lines())
    assert len(expected) == 6 and {row[7] for row in expected} == {"202.5", "180", "160"}
    assert plan(tmp_path, FORMS[form]) == expected


@pytest.mark.parametrize(
    "encoding, name", [("windows-1252", "Käse"), ("windows-1251", "Сыр"), ("shift_jis", "箱"), ("utf-16be", "Käse")]
)
def test_an_undeclared_encoding_is_never_guessed(tmp_path, encoding, name):
    path = tmp_path / "order"
    path.write_bytes(f"id,length,width,height\na,400,300,200\n{name},400,300,200\n".encode(encoding))
    message = refusal("pack", path, "--bin", "9x9x9")
    assert "line 3" in message and "--encoding" in message
    assert [row[1] for row in plan(tmp_path, path.read_bytes(), "--encoding", encoding)] == ["a", name]


def test_every_word_of_the_vocabulary_heads_its_column():
    """Whatever its script or case, each word for a side, a weight or a count must be found."""
    plain = {"length": 40, "width": 30, "height": 20, "weight": 7, "quantity": 2}
    entries = [line.split() for line in (ROOT / "common/orders/vocabulary.txt").read_text().splitlines()]
    words = [(meaning, word) for meaning, _, *words in filter(lambda e: e and e[0] in plain, entries) for word in words]
    assert len(words) > 150
    for meaning, word in words:
        for heading in {word, word.upper()}:
            order = ",".join(heading if key == meaning else key for key in plain) + "\n40,30,20,7,2\n"
            rows = pack(order, "--bin", "40x30x90", "--policy", "first-fit", "--orientations", 1)
            assert columns(rows, "length width height weight") == [("40", "30", "20", "7")] * 2, heading


@pytest.mark.parametrize(
    "content, complaint, flags",
    [
        (lines(header="").lstrip(), "line 1", ["--columns", HEADER]),
        (lines(HEADER + ",length"), "columns 2 and 7", ["--columns", HEADER]),
        (workbook([KEYS, *BOXES], old=[KEYS, BOXES[0]]), "both list boxes", ["--sheet", "Sheet"]),
        (lines().replace("1200", '"1,200"').replace("6.5", '"6,5"'), "line 2", ["--decimal", "point"]),
    ],
    ids=["no header", "twin columns", "two sheets", "decimal mark"],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(tmp_path, content, complaint, flags):
    expected = plan(tmp_path, lines())
    assert plan(tmp_path, content, *flags) == expected
    message = refusal("pack", tmp_path / "order", "--bin", "euro-pallet")
    assert str(tmp_path / "order") in message and complaint in message and flags[0] in message


def test_a_missing_weight_is_estimated_with_a_note():
    done = pct("pack", "-", "--bin", "9x9x9", "--format", "csv", input="l,w,h,weight\n1,1,1,3\n2,1,1,\n2,2,1,0\n")
    assert [row["weight"] for row in rows_of(done.stdout)] == ["3", "6", "12"] and "estimated" in done.stderr


def bomb():
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", b" " * (260 << 20))
    return saved.getvalue()


BAD = {
    "a side of 0": (lines() + "a,0,1,1,1,1", "line 5: the length is 0"),
    "no side": (lines() + "a,1,,1,1,1", "line 5: the width is missing"),
    "nan": (lines() + "a,nan,1,1,1,1", "line 5: length: 'nan' is not a number"),
    "huge side": (lines() + "a,1e308,1,1,1,1", "line 5: length: '1e308' is past the limit"),
    "negative weight": (lines() + "a,1,1,1,-2,1", "line 5: weight: '-2' is negative"),
    "a billion": (lines() + "a,1,1,1,1,1000000000", "line 5: quantity: '1000000000' is past the limit"),
    "half a box": (lines() + "a,1,1,1,1,1.5", "not a whole number"),
    "a weight for a side": (lines() + "a,1 kg,1,1,1,1", "not a length"),
    "stray comma": (lines() + "a,1,5,1,1,1,1", "line 5: it has 7 cells"),
    "open quote": (lines() + '"a,1,1,1,1,1\n', "line 5: a quotation mark"),
    "no height": ("length,width,weight\n1,1,1\n", "no column gives the height"),
    "empty": ("", "empty"),
    "only a header": (HEADER, "no boxes"),
    "binary": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not UTF-8 text"),
    "long cell": (lines() + "a" * 100000, "limit"),
    "broken JSON": ('[\n{"length": 1,}]', "line 2"),
    "deep JSON": ("[" * 100000, "depth"),
    "cut workbook": (workbook([KEYS, *BOXES])[:-200], "damaged"),
    "zip bomb": (bomb, "limit of 256 MB"),
    "too large": (lambda: b"1" * (65 << 20), "limit of 64 MB"),
}


@pytest.mark.parametrize("fault", BAD)
def test_bad_input_is_refused_with_its_cause_within_a_gigabyte(tmp_path, fault):
    content, complaint = BAD[fault]
    content = content() if callable(content) else content
    (tmp_path / "order").write_bytes(content if isinstance(content, bytes) else content.encode())

    def cap_memory():
        if BUILD.name != "sanitize":  # AddressSanitizer reserves terabytes.
            resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))

    message = refusal(
        "pack", tmp_path / "order", "--bin", "euro-pallet", preexec_fn=cap_memory, env={"OPENBLAS_NUM_THREADS": "1"}
    )
    assert complaint in message
