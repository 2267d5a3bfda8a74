"""Roboto comes with the app: pages, PDFs and chart files need no font on the machine."""

import io
import re
from base64 import b64decode
from pathlib import Path
from xml.etree import ElementTree

from django.contrib.staticfiles import finders
from pypdf import PdfReader

from core import fonts, pdf
from core.charts.drawing import Drawing


def test_the_styles_name_only_fonts_that_are_served_and_listed():
    styles = Path(finders.find("css/base.css")).read_text()
    assert re.findall(r'url\("\.\./(fonts/[^"]+)"\)', styles) == fonts.PAGE_FILES
    for name in fonts.PAGE_FILES:
        assert Path(finders.find(name)).read_bytes().startswith(b"wOF2")


def test_a_pdf_and_its_chart_are_set_in_roboto_and_leave_no_file(monkeypatch, tmp_path):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    chart = Drawing("A chart", linked=False)
    chart.text(10, 20, "Label")
    made = pdf.render(f"<p>Plain <b>bold</b> <i>italic</i></p>{chart.svg(40)}")
    embedded = PdfReader(io.BytesIO(made)).pages[0]["/Resources"]["/Font"].values()
    names = {font.get_object()["/BaseFont"].split("+")[1] for font in embedded}
    assert names == {"Roboto", "Roboto-Bold", "Roboto-Italic"}
    assert list(tmp_path.iterdir()) == []


def test_a_downloaded_chart_holds_its_font(trial):
    trial.register()
    drawing = trial.client(trial.coordinator).get("/dashboard/flow/consort.svg")
    style = ElementTree.fromstring(drawing.content).find("{http://www.w3.org/2000/svg}style").text
    regular = re.search(r"font-family: Roboto; font-weight: 400;.*?base64,(.*?)\)", style)[1]
    assert b64decode(regular).startswith(b"wOFF")
