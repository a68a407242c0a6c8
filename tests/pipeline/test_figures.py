import json
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

import eegret
from eegret.decisions import Decision, Evidence
from eegret.exports.report import render_report
from eegret.figures import artefacts, components, peeks, statistics
from eegret.viewing import outline, traces
from tests.pipeline.test_viewing import unpacked
from tests.planted import add_noise, make_raw
from tests.recipes import HIGHPASS, recipe_of

pytestmark = pytest.mark.filterwarnings("ignore::eegret.errors.StopRuleWarning")


@pytest.fixture(scope="module")
def staged():
    """T8 is noisy, and the file marks 14 to 22 s as bad, which holds the third peek."""
    raw = add_noise(make_raw(seed=5, seconds=28), ["T8"], 80)
    raw.annotations.append(14, 8, "BAD_moved")
    recipe = recipe_of(
        f'{HIGHPASS}\nstage = "filter"',
        "detect_blinks",
        'sobi\nstage = "blinks"',
        "eye_components",
        "remove_components",
        'outlying_channels\nstage = "channels"',
        "interpolate_channels",
        head="[peeks]\ncount = 4\nlength_s = 7\nstatistics = true",
    )
    return eegret.run(eegret.read(raw), recipe)


def test_the_last_peek_draws_the_cleaned_signal_and_marks_what_was_rejected(staged):
    plates = peeks.channel_plates(staged, 1, slice(None))
    titles = [plate.figure.layout.title.text.partition(",")[0] for plate in plates]
    assert titles == ["As recorded", "After “filter”", "After “blinks”", "After “channels”"]
    assert {tuple(plate.figure.layout.xaxis.range) for plate in plates} == {(7, 14)}
    assert ["✕ T8" in plate.figure.layout.yaxis.ticktext for plate in plates] == [0, 0, 0, 1]

    drawn = np.ptp([line.y for line in plates[-1].figure.data], axis=1)
    expected = np.ptp(eegret.clean(staged).raw.get_data(tmin=7, tmax=14), axis=1)
    np.testing.assert_allclose(drawn, 1e6 * expected, rtol=1e-3)


def test_a_window_that_was_removed_says_so(staged):
    captions = [peeks.channel_plates(staged, n, slice(1))[0].caption for n in (1, 2, 3)]
    assert captions == ["", "The whole window has been removed.", "14% of the window is rejected."]


def test_a_histogram_has_the_mean_the_quantiles_and_both_normal_curves(staged):
    assert statistics.most_changed_channel(staged.peeks) == "T8"
    (fp1,) = (one for one in staged.peeks[0].statistics if one.channel == "Fp1")
    _, full, trimmed, mean, quantiles = statistics.histogram_plate(staged.peeks, "Fp1").figure.data[
        :5
    ]
    assert (mean.x[0], quantiles.x[0], quantiles.x[3]) == (
        fp1.mean,
        fp1.low_quantile,
        fp1.high_quantile,
    )
    assert max(full.y) == pytest.approx(norm.pdf(0, scale=fp1.sd), rel=0.01)
    assert max(trimmed.y) == pytest.approx(norm.pdf(0, scale=fp1.trimmed_sd), rel=0.01)


def test_stages_are_compared_by_the_mean_and_percentiles_across_channels(staged):
    bars, means = statistics.stages_plate(staged.peeks).figure.data[6:8]
    sds = [one.sd for one in staged.peeks[-1].statistics]
    assert means.y[-1] == pytest.approx(np.mean(sds))
    assert bars.y[-3:-1] == pytest.approx(np.percentile(sds, [5, 95]))


def test_the_blink_erp_leaves_out_rejected_time_and_follows_overrides(staged):
    count, before, after = artefacts.blink_erp(eegret.clean(staged))
    blinks = [e.sample / 200 for e in staged.base.timeline.events if e.name == "detected_blink"]
    assert count == sum(not 13.7 < at < 22.3 for at in blinks) < len(blinks)
    layout = staged.base.layout
    fp1 = layout.scalp.tolist().index(layout.scalp_rows["Fp1"])
    assert before[fp1].argmax() == pytest.approx(60, abs=3)
    assert np.abs(after[fp1]).max() < 0.5 * before[fp1].max()

    scalp = staged.base.layout.scalp_rows
    restored = [
        {"kind": d.kind, "target": d.target, "verdict": "keep"}
        for d in staged.decisions
        if d.kind == "component" or d.target in scalp
    ]
    _, before, after = artefacts.blink_erp(eegret.clean(staged, restored))
    np.testing.assert_allclose(after, before, atol=1e-6)


def test_removed_components_come_first_and_spans_have_their_context(staged):
    cleaned = eegret.clean(
        staged, [{"kind": "component", "target": "ica1:20", "verdict": "reject"}]
    )
    spectra, courses = components.component_plates(cleaned, most=8)
    names = courses.figure.layout.yaxis.ticktext
    assert "✕ ica1:20" in names
    assert [name.startswith("✕") for name in names] == sorted(
        (n.startswith("✕") for n in names), reverse=True
    )
    assert len(spectra.figure.layout.images) == len(names) == 8

    (span,) = artefacts.segment_plates(cleaned, most=3)
    (shade,) = span.figure.layout.shapes
    assert (span.figure.layout.xaxis.range, shade.x0, shade.x1) == ((13, 23), 14, 22)


def test_the_report_has_the_peeks_the_plots_and_the_whole_log(staged):
    cleaned = eegret.clean(staged)
    page = render_report(cleaned, eegret.measure(cleaned), title="x")
    charts = re.findall(r'<script type="application/json">(.*?)</script>', page)
    titles = " ".join(json.loads(c)["layout"].get("title", {}).get("text", "") for c in charts)
    for wanted in (
        "As recorded",
        "After “channels”",
        "Blink ERP",
        "14.0 to 22.0 s",
        "Step response",
    ):
        assert wanted in titles
    for wanted in ("Stage “blinks”", "highpass_hz = 1", "Marked ", "Trimmed SD (µV)"):
        assert wanted in page


def test_the_report_lists_advice_and_only_whole_groups(staged):
    def evidence(criterion, margin, **more):
        return Evidence(criterion=criterion, value=2, threshold=1, margin=margin, **more)

    partly = [evidence("clipped", 1, group="g"), evidence("marked_by_site", -1, group="g")]
    advised = Decision.weigh(
        "channel", "Cz", [*partly, evidence("marked_in_file", 1, advisory=True)]
    )
    others = [d for d in staged.decisions if d.target != "Cz"]
    cleaned = eegret.clean(replace(staged, decisions=(advised, *others)))
    page = render_report(cleaned, eegret.measure(cleaned), title="x")
    row = " ".join(re.search(r"<td>Cz</td><td>keep.*?</tr>", page, re.DOTALL)[0].split())
    assert "Marked in the file 2, above 1 (advice only)." in row
    assert "Clipped" not in row


def test_unfiltered_traces_can_be_levelled_and_come_before_a_csd():
    raw = make_raw(seconds=12, eog=False, blinks=False)
    level = raw.get_data()
    raw[:, :] = level + np.outer(np.arange(32), 1e-3 + 1e-4 * raw.times)
    run = eegret.run(eegret.read(raw), recipe_of('channel_reference\nchannels = ["Cz"]', "csd"))
    facts = outline(run)
    assert (facts.drifts, facts.csd, facts.reference) == (True, True, "the reference Cz")

    plain, levelled = (traces(eegret.clean(run), 0, 10, level=flag) for flag in (False, True))
    assert np.abs(unpacked(plain.after, 32)).max() > 30_000
    assert levelled.before == levelled.after
    expected = 1e6 * (level - level[raw.ch_names.index("Cz")])[:, :2000]
    assert np.abs(unpacked(levelled.after, 32) - expected).max() < 10
