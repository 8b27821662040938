"""Opening DXF files: versions, encodings and damage."""

import gc
import logging
import re

import pytest
from sketches import PRATT, SUPPORTS, Sketch, as_members, complaints, loads, members, said

import trussbridge as tb


def read(path):
    return tb.read(path, SUPPORTS)


def edited(sketch, change):
    sketch.path.write_bytes(change(sketch.save().read_bytes().replace(b"\r\n", b"\n")))
    return sketch.path


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("version", ["R12", "R2000", "R2004", "R2007", "R2010", "R2013", "R2018"])
def test_every_version_as_text_and_binary(tmp_path, version, form):
    sketch = Sketch(tmp_path, [], version)
    for start, end in PRATT:
        sketch.line(start, end, "Stäbe Σ")
    sketch.text("Fy=−7 kN", (6, -0.2))
    truss = read(sketch.save(fmt=form))
    assert members(truss) == as_members(PRATT)
    assert loads(truss) == {(6, 0): (0, -7)}
    assert list(truss.member_sets) == ["Stäbe Σ"]


RESAVED = {
    "crlf": lambda data: data.replace(b"\n", b"\r\n"),
    "cr": lambda data: data.replace(b"\n", b"\r"),
    "doubled cr": lambda data: data.replace(b"\n", b"\r\r\n"),
    "byte-order mark": lambda data: b"\xef\xbb\xbf" + data,
    "utf-16": lambda data: data.decode().encode("utf-16"),
    "cp1252": lambda data: data.decode().encode("cp1252"),
    "blank lines around": lambda data: b"\n\n" + data + b"\n\n",
    "trailing blanks": lambda data: data.replace(b"\n", b"  \n"),
    "no last line end": bytes.rstrip,
    "ctrl-z": lambda data: data.rstrip() + b"\x1a",
    "comment": lambda data: b"999\nby hand\n" + data,
}


@pytest.mark.parametrize("change", RESAVED)
def test_resaved_text_reads_the_same(tmp_path, change):
    sketch = Sketch(tmp_path)
    sketch.text("A=12 cm² E=200 GPa", (0, -3), "SECTIONS")
    truss = read(edited(sketch, RESAVED[change]))
    assert members(truss) == as_members(PRATT)
    assert truss.sections.area == pytest.approx(12e-4)
    assert not complaints(truss)


@pytest.mark.parametrize(
    ("page", "spelt"),
    [
        ("ANSI_1251", "Пояс".encode("cp1251")),
        ("ANSI_1252", "Пояс".encode()),
        ("ANSI_1252", rb"\U+041f\U+043E\U+044F\U+0441"),
    ],
)
def test_layer_names_in_old_files(tmp_path, page, spelt):
    sketch = Sketch(tmp_path, version="R2000")
    path = edited(sketch, lambda data: data.replace(b"ANSI_1252", page.encode()).replace(b"TRUSS", spelt))
    assert list(read(path).member_sets) == ["Пояс"]


def test_multibyte_escape(tmp_path):
    path = edited(Sketch(tmp_path, version="R2000"), lambda data: data.replace(b"TRUSS", rb"\M+18CB7"))
    assert list(read(path).member_sets) == [bytes.fromhex("8CB7").decode("cp932")]


def entities_only(line="10\n{}\n20\n{}\n11\n{}\n21\n{}\n"):
    body = "".join("0\nLINE\n8\nTRUSS\n" + line.format(*start, *end) for start, end in PRATT)
    return f"0\nSECTION\n2\nENTITIES\n{body}0\nENDSEC\n0\nEOF\n"


def test_no_header_is_not_taken_to_say_metres(tmp_path):
    (path := tmp_path / "bare.dxf").write_text(entities_only())
    truss = read(path)
    assert members(truss) == as_members(PRATT)
    assert "no unit" in said(truss, "units", "warning")


def test_coordinates_out_of_order_are_recovered(tmp_path):
    (path := tmp_path / "old.dxf").write_text(entities_only("10\n{0}\n11\n{2}\n20\n{1}\n21\n{3}\n"))
    truss = read(path)
    assert members(truss) == as_members(PRATT)
    assert "No line, text or block was lost" in said(truss, "damaged", "warning")


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_a_file_cut_off_anywhere_is_refused(tmp_path, form):
    data = Sketch(tmp_path).save(fmt=form).read_bytes()
    for size in [*range(40, len(data) - 30, 397), data.index(b"ENDSEC") + 7]:
        (path := tmp_path / "cut.dxf").write_bytes(data[:size])
        with pytest.raises(tb.TrussError, match=r"cut\.dxf is cut off"):
            read(path)


def test_only_the_end_mark_missing(tmp_path):
    truss = read(edited(Sketch(tmp_path), lambda data: data.removesuffix(b"  0\nEOF\n")))
    assert members(truss) == as_members(PRATT)
    assert "end mark" in said(truss, "damaged", "warning")


def test_repeated_handles_lose_no_line_and_log_nothing(tmp_path, caplog, capsys):
    path = edited(Sketch(tmp_path), lambda data: re.sub(rb"\nLINE\n  5\n\w+\n", b"\nLINE\n  5\nFFF\n", data))
    with caplog.at_level(logging.DEBUG):
        truss = read(path)
    assert members(truss) == as_members(PRATT)
    assert "12 repeated handles" in said(truss, "damaged", "warning")
    assert not caplog.records
    assert not capsys.readouterr().err
    assert gc.isenabled()


def test_a_second_entities_section_is_read_too(tmp_path):
    parts = entities_only().split("0\nLINE\n")
    parts[5] += "0\nENDSEC\n0\nSECTION\n2\nENTITIES\n"
    (path := tmp_path / "two.dxf").write_text("0\nLINE\n".join(parts))
    assert members(read(path)) == as_members(PRATT)


def test_what_recovery_removes_is_counted(tmp_path):
    (path := tmp_path / "stray.dxf").write_text(
        entities_only().replace("0\nEOF", "0\nLINE\n8\nTRUSS\n10\n3\n20\n0\n11\n6\n21\n4\n0\nEOF")
    )
    assert "removed 1 LINE" in said(read(path), "damaged", "warning")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("11\n3\n", "11\n3,5\n", r'bad\.dxf:14: .*"3,5" is no number'),
        ("11\n3\n", "11\n", r"bad\.dxf:\d+: .* is no "),
        ("11\n3\n21\n0\n", "", "LINE .* is damaged"),
        ("11\n3\n", "11\nnan\n", "layer TRUSS, a coordinate is not a finite number"),
        ("11\n3\n", "11\n1e308\n", "layer TRUSS, a coordinate is not a finite number"),
    ],
)
def test_a_damaged_coordinate_is_never_guessed(tmp_path, old, new, message):
    (path := tmp_path / "bad.dxf").write_text(entities_only().replace(old, new, 1))
    with pytest.raises(tb.TrussError, match=message):
        read(path)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"AC1032\0\0\0\0\0" + bytes(200), "is a DWG file.*save it as DXF"),
        (b"%PDF-1.7\n", "not a DXF drawing"),
        (b"*NODE\n1, 0, 0\n", "not a DXF drawing"),
        (b"PK\x03\x04" + bytes(range(256)), "not a DXF drawing"),
        (bytes(300), "not a"),
    ],
)
def test_other_kinds_of_file(tmp_path, data, message):
    (path := tmp_path / "other.dxf").write_bytes(data)
    with pytest.raises(tb.TrussError, match=message):
        read(path)
