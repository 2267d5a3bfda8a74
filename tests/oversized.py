"""Files and requests of an absurd shape, each made to about a given size, for tests and benchmarks."""

import io
import zipfile

HEADER = b"id,hads_1\n"
FORM = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data; boundary=b"


def repeated(piece, before=b"", after=b""):
    return lambda size: before + piece * (size // len(piece)) + after


def numbered(piece, size):
    return b"".join(piece % number for number in range(size // len(piece % 1_000_000)))


def _different(size):
    return b"".join(
        b",".join(b"%06x" % n for n in range(row, row + 100)) + b"\n" for row in range(0, size // 7, 100)
    )


TEXTS = {
    "a wide row": repeated(b"12,", HEADER),
    "a wide header": lambda size: b"id,hads_1," + numbered(b"c%d,", size) + b"\n1,2\n",
    "a wide row of padded quotes": repeated(b'"1" ,', HEADER),
    "a wide row over many lines": repeated(b'"' + b"a" * 20 + b'\n",,,,,,,,,,', HEADER),
    "a wide row of blanks": repeated(b",", HEADER),
    "wide rows of titles": lambda size: b"".join(
        numbered(b"%d" + b"a1" * 20 + b"-%d," % row, size // 50) + b"\n" for row in range(50)
    ),
    "wide rows under a narrow header": repeated(b"12," * 19_000 + b"\n", HEADER),
    "a wide header over narrow rows": lambda size: b"id" + b"," * 19_000 + b"hads_1\n" + b"1\n" * 2_700,
    "line breaks": repeated(b"\n", HEADER),
    "rows of blanks": repeated(b"," * 45 + b"\n", HEADER),
    "short rows": repeated(b"1,2\n", HEADER),
    "one cell": repeated(b"a", HEADER),
    "an open quote": repeated(b"a" * 99 + b"\n", HEADER + b'"'),
    "an old code page": repeated(b"a", HEADER + b"\xe9", b"\xe9"),
    "the most cells": repeated(b"12," * 99 + b"12\n", b"id,hads_1" + b",c" * 98 + b"\n"),
    "the most different cells": lambda size: b"id,hads_1" + b",c" * 98 + b"\n" + _different(size),
}

_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
FIRST_ROW = b'<row><c t="inlineStr"><is><t>id</t></is></c></row>'
FAR_CELL = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'


def workbook(rows=b"", *, prologue=b"", part="sheet1.xml", sheets=1, more=()):
    names = "".join(f'<sheet name="s{n}" sheetId="{n}" r:id="r1"/>' for n in range(sheets))
    link = f'<Relationship Id="r1" Type="{_LINKS}/worksheet" Target="worksheets/{part}"/>'
    root = f'<Relationship Id="r1" Type="{_LINKS}/officeDocument" Target="xl/workbook.xml"/>'
    parts = {
        "_rels/.rels": f"<Relationships>{root}</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns:r="{_LINKS}"><sheets>{names}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{link}</Relationships>",
        f"xl/worksheets/{part}": b"%s<worksheet><sheetData>%s%s</sheetData></worksheet>"
        % (prologue, FIRST_ROW, rows),
    }
    return zipped(parts | dict(more))


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def _sheet(piece, before=b"", after=b""):
    return lambda size: workbook(repeated(piece, before, after)(size))


WORKBOOKS = {
    "a wide row": _sheet(b"<c><v>1</v></c>", b"<row>", b"</row>"),
    "a wide row of blanks": _sheet(b"<c/>", b"<row>", b"</row>"),
    "empty rows": _sheet(b"<row/>"),
    "nested tags": _sheet(b"<a>"),
    "unknown tags": _sheet(b"<a/>"),
    "a tag with many attributes": lambda size: workbook(b"<row%s/>" % numbered(b' a%d=""', size)),
    "entities": lambda size: workbook(
        b'<row><c t="str"><v>%s</v></c></row>' % (b"&a;" * (size // 3)),
        prologue=b'<!DOCTYPE worksheet [<!ENTITY a "%s">]>' % (b"<a/>" * 50),
    ),
    "many parts": lambda size: workbook(more={str(n): b"" for n in range(size // 200)}),
    "many sheets in one part": lambda size: workbook(
        b'<row r="2000"><c r="ALL2000"><v>1</v></c></row>', sheets=500
    ),
    "a far cell in a part with another ending": lambda size: workbook(FAR_CELL, part="sheet1.bin"),
    "a wide row with addresses": _sheet(b'<c r="AAAAA2"><v>1</v></c>', b"<row>", b"</row>"),
    "many attributes in all": lambda size: workbook(numbered(b'<a b%d=""/>', size)),
    "fewer nested tags": _sheet(b"<a>       "),
    "the most cells": _sheet(b"<row>" + b'<c s="0" t="n"><v>12</v></c>' * 100 + b"</row>"),
}

_AXES = b"time_s,x_g,y_g,z_g\n"
RECORDINGS = {
    "a wide row": repeated(b"12,", _AXES),
    "short rows": repeated(b"1,0,0,1\n", _AXES),
    "long numbers": repeated(b",".join([b"0." + b"1" * 60] * 4) + b"\n", _AXES),
}

_FIELD = b'--b\r\nContent-Disposition: form-data; name="data"'
_END = b"\r\n--b--\r\n"
MULTIPARTS = {
    "a field of line breaks": repeated(b"\n", _FIELD + b"\r\n\r\n", _END),
    "a file of line breaks": repeated(b"\n", _FIELD + b'; filename="a.csv"\r\n\r\n', _END),
    "a file of spaces in Base64": repeated(
        b" ", _FIELD + b'; filename="a"\r\nContent-Transfer-Encoding: base64\r\n\r\nA', _END
    ),
    "line breaks and no part": repeated(b"\n"),
    "many headers": repeated(b"a: b\r\n", _FIELD + b"\r\n", b"\r\n" + _END),
    "a header of semicolons": repeated(b";", _FIELD + b'; a="', b"\r\n\r\n" + _END),
    "many parts": repeated(_FIELD + b"\r\n\r\n\r\n", after=b"--b--\r\n"),
    "many empty parts": repeated(b"--b\r\n"),
    "many parts with long headers": repeated(_FIELD + b'; a="' + b";" * 900 + b"\r\n\r\n\r\n", after=_END),
}
JSON = {
    "a wide record": lambda size: b"[{%s" % numbered(b'"c%d":1,', size) + b'"a":1}]',
    "empty records": repeated(b"{},", b"[", b"{}]"),
    "empty lists": repeated(b"[],", b"[", b"[]]"),
    "nested lists": repeated(b"["),
}
FORMS = {
    "a field of escapes": repeated(b"%0A", b"data="),
    "a field of percent signs": repeated(b"%", b"data="),
    "a field of escapes and accents": repeated("%é".encode(), b"data="),
    "a name of brackets": repeated(b"[1", after=b"=1"),
}
