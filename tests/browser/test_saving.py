"""A report's charts: their labels, and saving them for a paper."""

from pathlib import Path
from xml.etree import ElementTree

from PIL import Image
from playwright.sync_api import expect

from eegret.exports.pages import chart_html, page_environment
from eegret.figures.markup import as_text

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


def test_a_name_is_no_template_in_a_hover_label(visitor):
    typed = '<i>"%{x}&lt;'
    name = as_text(typed)
    bar = {"type": "bar", "x": [7], "y": [1], "hovertemplate": f"{name} at %{{x}}<extra></extra>"}
    template = page_environment(Path()).from_string(PAGE)
    visitor.set_content(template.render(chart=chart_html({"data": [bar], "layout": {}})))
    visitor.locator(".plot").hover()
    expect(visitor.locator(".hovertext")).to_have_text(f"{typed} at 7")
