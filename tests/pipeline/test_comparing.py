from dataclasses import replace

import numpy as np
import pytest

import eegret
from eegret.comparing import compare
from eegret.comparing.quality import pair_figures
from eegret.figures.comparison import comparison_figures, paired_figure
from eegret.reviewing.matching import compute_likeness
from tests.planted import add_noise, make_raw
from tests.recipes import HIGHPASS, recipe_of

REPAIRS = ("interpolate_channels", "interpolate_cells")
ICA = ("sobi", "eye_components", "remove_components")


def reject(kind, *targets):
    return [{"kind": kind, "target": target, "verdict": "reject"} for target in targets]


def differences(run_a, in_a, run_b, in_b):
    found = compare(eegret.clean(run_a, in_a), eegret.clean(run_b, in_b)).differences
    return [(d.kind, d.rejected_by, d.channel, d.start, d.stop) for d in found]


@pytest.fixture(scope="module")
def recording():
    return eegret.read(add_noise(make_raw(seed=4, seconds=30), ["T8"], 60))


@pytest.fixture(scope="module")
def plain(recording):
    """It rejects nothing."""
    return eegret.run(recording, recipe_of(HIGHPASS, *REPAIRS))


@pytest.fixture(scope="module")
def coarse(recording):
    """Another rate, and one channel fewer."""
    first = ("resample\nsfreq_hz = 128", 'select_channels\ndrop = ["Oz"]')
    return eegret.run(recording, recipe_of(*first, "iir_filter\nhighpass_hz = 2", *REPAIRS))


@pytest.fixture(scope="module")
def longer(recording):
    return eegret.run(recording, recipe_of(HIGHPASS, *REPAIRS, head="[epochs]\nlength_s = 3"))


@pytest.fixture(scope="module")
def decomposed(recording):
    return eegret.run(recording, recipe_of(HIGHPASS, *REPAIRS, *ICA))


def test_a_run_does_not_differ_from_itself(rest_run):
    cleaned = eegret.clean(rest_run, reject("span", "3-5") + reject("stretch", "Cz:20-21"))
    comparison = compare(cleaned, cleaned)
    assert (comparison.settings, comparison.differences) == ([], [])


def test_recipes_differ_by_steps_and_parameters(plain, coarse, longer):
    comparison = compare(eegret.clean(plain), eegret.clean(coarse))
    resample, select, highpass = comparison.settings
    assert resample.a is None
    assert "sfreq_hz = 128" in resample.b
    assert "drop = [Oz]" in select.b
    assert (highpass.parameter, highpass.a, highpass.b) == ("highpass_hz", "1", "2")
    assert comparison.notes == ["A is sampled at 200 Hz, and B at 128 Hz.", "Only A has Oz."]

    (epochs,) = compare(eegret.clean(plain), eegret.clean(longer)).settings
    assert (epochs.title, epochs.parameter, epochs.a, epochs.b) == ("Epochs", "length_s", "2", "3")


def test_channels_go_by_name_and_epochs_by_onset_at_any_rate(plain, coarse):
    in_a = reject("channel", "T8", "Oz", "Cz") + reject("epoch", "2", "5")
    in_b = reject("channel", "Cz", "O2") + reject("epoch", "5", "6")
    assert differences(plain, in_a, coarse, in_b) == [
        ("channel", "b", "O2", None, None),
        ("channel", "a", "Oz", None, None),
        ("channel", "a", "T8", None, None),
        ("epoch", "a", None, 4, 6),
        ("epoch", "b", None, 12, 14),
    ]


def test_a_difference_has_the_decision_of_each_run(recording, plain):
    judged = eegret.run(recording, recipe_of(HIGHPASS, "outlying_channels", *REPAIRS))
    found = compare(eegret.clean(plain), eegret.clean(judged)).differences
    (t8,) = (difference for difference in found if difference.channel == "T8")
    assert (t8.a.verdict, t8.a.evidence, t8.b.verdict) == ("keep", (), "reject")
    assert max(evidence.margin for evidence in t8.b.evidence) > 0


def test_unlike_epochs_are_compared_by_rejected_time(plain, longer):
    a, b = eegret.clean(plain, reject("epoch", "1")), eegret.clean(longer, reject("epoch", "1"))
    comparison = compare(a, b)
    assert "compared by rejected time" in comparison.notes[0]
    assert [
        (d.rejected_by, d.start, d.stop, d.a.target, d.b.target) for d in comparison.differences
    ] == [
        ("a", 2, 3, "1", "0"),
        ("b", 4, 6, "2", "1"),
    ]


def test_overlapping_epochs_are_not_excused_by_their_neighbours(erp_run):
    first, second = next(
        (str(e), str(e + 1))
        for e in range(1, 30)
        if {e, e + 1} <= {*eegret.clean(erp_run).kept_epochs}
    )
    found = differences(erp_run, reject("epoch", first, second), erp_run, reject("epoch", second))
    assert [(kind, round(stop - start)) for kind, _, _, start, stop in found] == [("epoch", 2)]


def test_spans_cells_and_stretches_differ_only_where_the_other_run_does_nothing(plain, coarse):
    in_a = reject("span", "20.5-21.5") + reject("cell", "0:Cz", "1:Cz", "1:Pz", "4:F3", "7:F4")
    in_a += reject("stretch", "C3:10.0-11.0", "C4:12.003-12.497")
    in_b = reject("cell", "0:Cz") + reject(
        "stretch", "Cz:2.0-3.0", "C3:10.5-11.5", "C4:12.003-12.497"
    )
    in_b += reject("channel", "Pz") + reject("epoch", "4", "10")
    assert differences(plain, in_a, coarse, in_b) == [
        ("channel", "b", "Pz", None, None),
        ("epoch", "b", None, 8, 10),
        ("cell", "a", "Cz", 3, 4),
        ("cell", "a", "F4", 14, 16),
        ("stretch", "a", "C3", 10, 10.5),
        ("stretch", "b", "C3", 11, 11.5),
    ]
    assert ("span", "a", None, 20.5, 21.5) in differences(plain, in_a, coarse, [])


def test_runs_of_different_parts_are_not_compared_in_time(plain):
    timeline = plain.base.timeline.model_copy(update={"origin": 1000})
    later = replace(plain, base=replace(plain.base, timeline=timeline))
    comparison = compare(eegret.clean(plain, reject("epoch", "3")), eegret.clean(later))
    assert comparison.differences == []
    assert "different parts of the file" in comparison.notes[0]


def test_components_match_by_what_they_are_and_never_by_index(decomposed):
    ica = decomposed.decompositions["ica1"]
    turned = replace(ica, unmixing=-ica.unmixing[::-1], mixing=-ica.mixing[:, ::-1])
    matches = compute_likeness(
        eegret.clean(decomposed), eegret.clean(replace(decomposed, decompositions={"ica1": turned}))
    ).matches()
    assert [(m.a, m.b) for m in matches] == [
        (f"ica1:{i}", f"ica1:{len(ica) - 1 - i}") for i in range(len(ica))
    ]


@pytest.mark.parametrize("part", ["unmixing", "mixing"])
def test_a_map_or_a_time_course_alone_makes_no_match(decomposed, part):
    ica = decomposed.decompositions["ica1"]
    order = [1, 0, *range(2, len(ica))]
    swapped = {"unmixing": ica.unmixing[order], "mixing": ica.mixing[:, order]}
    other = replace(decomposed, decompositions={"ica1": replace(ica, **{part: swapped[part]})})
    matches = compute_likeness(eegret.clean(decomposed), eegret.clean(other)).matches()
    assert [match.a for match in matches] == [f"ica1:{i}" for i in range(2, len(ica))]


def test_the_blink_is_found_again_at_another_rate_and_reference_with_fewer_channels(
    recording, decomposed
):
    first = ("resample\nsfreq_hz = 128", 'select_channels\ndrop = ["T8"]', HIGHPASS)
    other = eegret.run(recording, recipe_of(*first, *REPAIRS, "average_reference", *ICA))
    blink_a, blink_b = (
        min(d.target for d in run.decisions if (d.kind, d.verdict) == ("component", "reject"))
        for run in (decomposed, other)
    )
    assert blink_a != blink_b
    kept = eegret.clean(other, [{"kind": "component", "target": blink_b, "verdict": "keep"}])
    found = compare(eegret.clean(decomposed), kept).differences
    (blink,) = (d for d in found if d.a and d.a.target == blink_a)
    assert (blink.rejected_by, blink.b.target, blink.b.by) == ("a", blink_b, "person")
    assert min(blink.match.map_r, blink.match.course_r) > 0.97


def test_a_removed_component_with_no_match_is_a_difference(plain, decomposed):
    found = compare(eegret.clean(plain), eegret.clean(decomposed)).differences
    assert {(d.kind, d.rejected_by, d.a, d.match) for d in found} == {
        ("component", "b", None, None)
    }


def test_a_component_with_no_match_names_the_most_alike(decomposed):
    ica = decomposed.decompositions["ica1"]
    blink = min(d.target for d in decomposed.decisions if d.verdict == "reject")
    blurred = replace(ica, unmixing=ica.unmixing + 2 * np.roll(ica.unmixing, 1, axis=0))
    other = replace(decomposed, decompositions={"ica1": blurred})
    found = compare(eegret.clean(decomposed), eegret.clean(other)).differences
    (lone,) = (d for d in found if d.a and d.a.target == blink)
    assert (lone.b, lone.match, lone.nearest.b) == (None, None, blink)
    assert lone.nearest.course_r < 0.9 < lone.nearest.map_r


def test_charts_share_axes_only_where_they_show_the_same_thing(rest_run, erp_run):
    rest, erp = (eegret.measure(eegret.clean(run)) for run in (rest_run, erp_run))
    figures = comparison_figures(rest, erp)
    assert list(figures) == ["Spectrum", "GFP A", "GFP B", "ERP B"]
    assert [line.name for line in figures["Spectrum"].data] == ["Before A", "A", "B"]
    assert list(figures["GFP B"].data[1].y) == erp.gfp.after


def test_figures_are_paired_over_the_recordings_that_have_both(plain):
    whole, cut = (
        eegret.measure(eegret.clean(plain, o)) for o in ([], reject("epoch", "1", "2", "3"))
    )
    paired = pair_figures({"x": (whole, cut), "y": (whole, whole), "z": (whole, cut)})
    summary, pairs = next(pair for pair in paired if pair[0].name == "time_kept")
    assert (summary.median_a, summary.median_b) == (1, 0.8)
    assert (summary.n_higher_in_a, summary.n_higher_in_b, summary.n_pairs) == (2, 0, 3)
    _, _, in_b = paired_figure(summary, pairs, dict.fromkeys("xyz", "<b>")).data
    assert (in_b.customdata, in_b.y, in_b.text[0]) == (("x", "y", "z"), (80, 100, 80), "&lt;b&gt;")
