import io
import re
from base64 import b64decode

import numpy as np
import pytest
from PIL import Image

import eegret
from eegret.arrays import extremes
from eegret.exports.report import render_report
from eegret.figures.scalp import scalp_maps
from eegret.viewing import flipped, outline, traces
from tests.planted import make_raw


def unpacked(text, rows):
    return np.frombuffer(b64decode(text), "<f4").reshape(rows, -1)


def test_traces_are_the_cleaned_signal_in_microvolts(rest_run):
    cleaned = eegret.clean(rest_run)
    view = traces(cleaned, 10, 14, components=["ica1:0"])
    expected = 1e6 * cleaned.raw.get_data(view.channels, 2000, 2800)
    np.testing.assert_allclose(unpacked(view.after, 34), expected, rtol=1e-6)
    assert unpacked(view.before, 34)[view.channels.index("T8")].std() > 50
    assert 0.5 < unpacked(view.courses, 1).std() < 2


def test_only_the_rows_that_are_asked_for_are_given(rest_run):
    cleaned = eegret.clean(rest_run)
    whole = traces(cleaned, 10, 14, points=200, components=["ica1:0", "ica1:1", "ica1:2"])
    part = traces(cleaned, 10, 14, points=200, channels=["VEOG", "T8"], components=["ica1:2"])
    rows = [whole.channels.index(name) for name in part.channels]
    assert part.channels == ["VEOG", "T8"]
    np.testing.assert_allclose(unpacked(part.after, 2), unpacked(whole.after, 34)[rows], atol=1e-4)
    np.testing.assert_allclose(unpacked(part.courses, 1), unpacked(whole.courses, 3)[2:], atol=1e-5)
    assert unpacked(part.before, 2).shape == (2, part.points)
    with pytest.raises(eegret.EegretError, match="no trace of 'T9'"):
        traces(cleaned, 10, 14, channels=["T9"])


@pytest.mark.parametrize(("now", "other"), [("keep", "reject"), ("reject", "keep")])
def test_a_preview_is_what_the_other_verdict_would_give(rest_run, now, other):
    def under(verdict):
        channel = {"kind": "channel", "target": "Cz", "verdict": "reject"}
        component = {"kind": "component", "target": "ica1:1", "verdict": verdict}
        return eegret.clean(rest_run, [channel, component])

    view = traces(under(now), 10, 14, preview=flipped(under(now), "ica1:1"))
    assert view.preview == traces(under(other), 10, 14).after != view.after


def test_a_long_window_loses_no_spike(rest_run):
    cleaned = eegret.clean(rest_run)
    view = traces(cleaned, -5, 99, points=301)
    assert (view.start, view.stop, view.envelope) == (0, 60, True)
    assert view.points <= 301
    np.testing.assert_allclose(
        unpacked(view.after, 34).max(axis=1), 1e6 * cleaned.raw.get_data().max(axis=1), rtol=1e-6
    )
    assert extremes(np.array([[1.0, 9, -4, -7, 0, 3, 5]]), 3).tolist() == [[9, -4, -7, 3, 5, 5]]
    with pytest.raises(eegret.EegretError, match="within 0 to 60 s"):
        traces(cleaned, 70, 80)


def test_a_left_frontal_source_is_drawn_at_the_front_left(rest_run):
    layout = rest_run.base.layout
    f3 = next(channel for channel in outline(rest_run).channels if channel.name == "F3")
    assert f3.x < 0 < f3.y
    (uri,) = scalp_maps(layout, np.eye(34)[:, [layout.names.index("F3")]])
    png = re.search(r'base64,([^"]+)', b64decode(uri.partition(",")[2]).decode())[1]
    pixels = np.asarray(Image.open(io.BytesIO(b64decode(png))).convert("RGB"), dtype=float)
    row, column = np.unravel_index((pixels[..., 0] - pixels[..., 1]).argmax(), pixels.shape[:2])
    assert (2 * column / len(pixels) - 1, 1 - 2 * row / len(pixels)) == pytest.approx(
        (f3.x, f3.y), abs=0.1
    )


def test_the_report_keeps_peoples_text_as_text():
    markup = "</script><img src=x>"
    raw = make_raw(seconds=20, blinks=False)
    raw.rename_channels({"Pz": markup}).annotations.append(np.arange(1, 18), 0, markup)
    run = eegret.run(eegret.read(raw), "app", events=[markup])
    override = {"kind": "channel", "target": markup, "verdict": "reject", "note": markup}
    cleaned = eegret.clean(run, [override])
    page = render_report(cleaned, eegret.measure(cleaned), title=markup)
    assert "<img src=x>" not in page
    assert page.count("&lt;/script&gt;&lt;img src=x&gt;") >= 4
