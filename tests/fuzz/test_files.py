"""Whatever a file holds, it is read or refused in words."""

import csv
import io
import math
import zipfile
from datetime import date, time
from xml.sax.saxutils import quoteattr

import pytest

import instruments
from assessments.recordings.files import read_motion
from core.errors import Refused
from core.tables import read_table
from exchange import scoring
from exchange.imports import sheet, toolbox
from instruments.kit.values import BadValue
from interventions import session_files
from study.settings import Settings
from tests import motion, oversized
from tests.core.test_tables import workbook
from tests.fuzz.mutation import NUMBERS, SIGNS, changed, damaged, fuzz

TABLE = 'Title\n\nid,hads_1,note\nZoë,2,"a, ""b""\nc" \n007,1.5,\n'
ENCODINGS = ["utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]


def read_evenly(content):
    table = read_table(io.BytesIO(content), known=["id", "hads_1"], as_shown=["id"])
    for row in table.rows:
        assert len(row.cells) == len(table.columns)
        assert b"\x00" not in "".join(row.cells).encode()  # PostgreSQL could not store it


def test_text_tables():
    def make(random):
        text = changed(TABLE.replace(",", random.choice(",;\t|")), random, ["sep=;\n", '{"ImportId":'])
        content = text.encode(random.choice(ENCODINGS), "replace")
        return random.choice([content, content, damaged(content, random)])

    fuzz(make, read_evenly, cases=500, refusal=Refused)


def formatted(book, page):
    formats = ["000", '"ITA-"000;(0);[>5]0.0', "0%", "mmm-yy", "[h]:mm", "#,##0.00", '@" x"']
    for column, code in enumerate(formats):
        page.write(2, column, 7, book.add_format({"num_format": code}))
    page.write_formula(3, 0, "=1/0", None, "#DIV/0!")
    page.write_formula(3, 1, "=1+1", None, 2)


def test_workbooks():
    rows = [
        ["id", "hads_1", *"abcde"],
        ["Zoë", 2.5, True, date(2027, 1, 1), 46000.5, time(4)],
    ]
    sound = zipfile.ZipFile(io.BytesIO(workbook([["notes"]], rows, edit=formatted)))
    parts = {name: sound.read(name).decode() for name in sound.namelist() if "theme" not in name}
    names = ["worksheets/sheet2.xml"] * 4 + ["styles.xml", "sharedStrings.xml", "workbook.xml"]
    names.append("_rels/workbook.xml.rels")
    more = ["_x0000_", "_xD800_", "&#10;", "A0", "XFD1", "ZZZZZZZZZ1", "a1", "$A$1", *"sebdn", "inlineStr"]

    def make(random):
        name = "xl/" + random.choice(names)
        pieces = parts[name].replace(">", ">\0").split("\0")
        for _change in range(2):
            place = random.randrange(len(pieces))
            pieces[place] = changed(pieces[place], random, more * 3)
            if random.random() < 0.8:
                break
        return pieces[place], name, "".join(pieces)

    def check(case):
        _piece, name, part = case
        read_evenly(oversized.zipped(parts | {name: part}))

    fuzz(make, check, cases=100, refusal=Refused)


def test_any_value_of_any_type_under_any_number_format():
    codes = ["General", "000", "0.0%", "dd/mm/yyyy", "mmm-yy", "h:mm", "[h]:mm", '"A"0;(0);[>5]#,##0.0;@"x"']
    values = [*NUMBERS, "7", "0.5", "_x0000_", "_xD800_", "2027-01-31T10:00:00", "#N/A", ""]

    def make(random):
        code = random.choice(codes)
        code = random.choice([code, code, changed(code, random)])
        return code, random.choice(["", "", "", "n", "s", "str", "b", "e", "d"]), random.choice(values)

    def check(case):
        code, kind, value = case
        styles = (
            f'<styleSheet><numFmts><numFmt numFmtId="164" formatCode={quoteattr(code)}/></numFmts>'
            '<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>'
        )
        texts = f"<sst><si><t>{value}</t></si></sst>"
        row = f'<row><c s="1" t="{kind}"><v>{"0" if kind == "s" else value}</v></c></row>'.replace(
            ' t=""', ""
        )
        more = {"xl/styles.xml": styles, "xl/sharedStrings.xml": texts}
        read_evenly(oversized.workbook(row.encode(), more=more))

    fuzz(make, check, cases=200, refusal=Refused)


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (sheet.read_sheet, "participant,visit,date,hads_1\nITA-001,screening,31/01/2027,2\n"),
        (session_files.read, "participant,programme,date,minutes,steps\nITA-001,wristband,1.2.2027,30,900\n"),
        (
            lambda file: toolbox.read_export(file, "screening"),
            "PIN,Inst,ItemID,Response,Score\nITA-001,Standing Balance,BAL1,1,0.5\n",
        ),
    ],
    ids=["forms", "sessions", "toolbox"],
)
def test_imports(read, text):
    def check(case):
        read(io.BytesIO(case.encode()))

    fuzz(lambda random: changed(text, random), check, cases=20, refusal=Refused)


def test_every_kind_of_answer_in_a_file_to_score():
    catalogue = list(instruments.catalogue().values())
    cells = [*NUMBERS, *SIGNS, "", "1", "2", "yes", "64 kg", "80%", "2019-03", "31 Jan 2027", "1:30"]

    def make(random):
        instrument = random.choice(catalogue)
        columns = sorted(sheet.columns_of(instrument) & set(scoring.answer_columns(instrument)))
        odd = random.choice([0.05, 0.5])
        row = [random.choice(cells) if random.random() < odd else "1" for _column in columns]
        return instrument.key, dict(zip(columns, row, strict=True))

    def check(case):
        key, row = case
        text = io.StringIO()
        csv.writer(text).writerows([row, [cell.replace("\x00", "") for cell in row.values()]])
        file = io.BytesIO(text.getvalue().encode())
        scoring.score_file(instruments.catalogue()[key], file, io.StringIO(), Settings())

    fuzz(make, check, cases=100, refusal=Refused)


@pytest.mark.filterwarnings("error")
def test_recordings():
    writers = [motion.phyphox, motion.phyphox_european, motion.sensor_logger, motion.physics_toolbox]
    files = [write(motion.wave(0.01)).read().decode().splitlines(keepends=True) for write in writers]
    more = ["23:59:60.000", "2027-01-31T10:00:00+23:59", "0001-01-01T00:00:00", "999999999999e9"]

    def make(random):
        file = random.randrange(len(files))
        place = random.choice([0, 1, 2, 500, -1])
        return file, place, changed(files[file][place], random, more * 5)

    def check(case):
        file, place, line = case
        lines = list(files[file])
        lines[place] = line
        recording, _source = read_motion(io.BytesIO("".join(lines).encode()))
        assert math.isfinite(recording.pose("z", 1.25).path_length)

    fuzz(make, check, cases=20, refusal=(Refused, BadValue))
