"""Workbooks: sheets, formulas, numbers stored as text, and archives that swell."""

import zipfile

import openpyxl
import pytest

from pymoo_hybrid.tables import TableError, read_table, workbook


@pytest.fixture
def save(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_a_messy_sheet(save):
    rows = [["Loads"], [], [None, "node", "F"], [None, None, "kN"], [None, "007", 1.234]]
    rows += [[], [None, "010", " 2,5 "], [], [None, "Checked by the site office"]]
    frame = read_table(save(about=[["Read me"]], loads=rows))
    assert frame.to_dict("list") == {"node": ["007", "010"], "F": [1.234, 2.5]}
    assert frame.attrs["units"] == {"F": "kN"}


def test_several_sheets_need_a_choice(save):
    path = save(nodes=[["x", "y"], [1, 2]], bars=[["start", "end"], ["A", "B"]])
    with pytest.raises(TableError, match=r"\['nodes', 'bars'\].*sheet="):
        read_table(path)
    with pytest.raises(TableError, match="no sheet 'loads'"):
        read_table(path, sheet="loads")
    assert read_table(path, sheet="Bars").to_dict("list") == {"start": ["A"], "end": ["B"]}
    assert read_table(path, sheet=1).to_dict("list") == {"x": [1], "y": [2]}


def test_formulas_give_their_stored_results(save, tmp_path):
    path = save(data=[["x", "y"], [3, "=A2*2"]])
    with pytest.raises(TableError, match="line 2: The formula in B2 has no stored result"):
        read_table(path)
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</f>", b"</f><v>6</v>"))
    assert read_table(tmp_path / "saved.xlsx").to_dict("list") == {"x": [3], "y": [6]}


def test_an_archive_that_swells_is_refused_unopened(save, monkeypatch):
    path = save(data=[["x"], [1]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2_000_000)
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1_000_000)
    monkeypatch.delattr(openpyxl, "load_workbook")
    with pytest.raises(TableError, match="1,000,000 bytes once unpacked"):
        read_table(path)


def test_an_open_document_sheet(tmp_path):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    rows = [["Run 1"], ["n", "F"], [1, 1.234], [2, 2.5], ["Run 2"], ["n", "F"], [1, 4.5], [2, 5.5]]
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="Data">{body}</table:table>')
    frame = read_table(tmp_path / "book.ods", after="Run 1")
    assert frame.to_dict("list") == {"n": [1, 2], "F": [1.234, 2.5]}
    assert frame["n"].dtype == "int64"
