"""A report's charts, saved for a paper."""

from pathlib import Path
from xml.etree import ElementTree

from PIL import Image

from eegret.exports.pages import chart_html, page_environment

PAGE = '{% extends "page.html" %}{% block body %}<h1>R/1</h1>{{ chart | safe }}{% endblock %}'
FIGURE = {"data": [{"y": [1, 3, 2]}], "layout": {"title": {"text": "ERP at Pz"}, "height": 250}}


def test_a_chart_is_saved_on_white_at_a_papers_width_under_its_own_name(visitor):
    template = page_environment(Path()).from_string(PAGE)
    visitor.set_content(template.render(chart=chart_html(FIGURE)))
    saved = {}
    for label in ("SVG", "PNG"):
        with visitor.expect_download() as download:
            visitor.get_by_role("button", name=label).click()
        saved[download.value.suggested_filename] = download.value.path()

    drawing = ElementTree.parse(saved["r-1_erp-at-pz.svg"]).getroot()
    assert (drawing.get("width"), "ERP at Pz" in drawing.itertext()) == ("680", True)
    with Image.open(saved["r-1_erp-at-pz.png"]) as picture:
        assert picture.size == (2720, 1000)
        assert picture.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
