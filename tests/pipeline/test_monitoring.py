"""The rules that flag a site or an electrode, and the digests that they work on."""

import numpy as np
import pytest
from scipy.signal import periodogram

import eegret
from benchmarks.flags import made_up
from eegret.errors import ReadError
from eegret.figures.electrodes import head_plate
from eegret.figures.sites import IndicatorCharts, Scene
from eegret.measures.results import Curve
from eegret.monitoring.cohorts import Cohort
from eegret.monitoring.digests import FREQUENCIES_HZ, Electrode, make_digest, read_numbers
from eegret.monitoring.flags import find_flags
from eegret.monitoring.indicators import INDICATORS
from eegret.numerics.site_drift import Failure, find_drifts, find_failing_electrodes
from tests.planted import add_noise, make_raw


def site(*stretches):
    """Each stretch is a count and a level, in margins."""
    return np.concatenate([np.full(count, float(level)) for count, level in stretches])


GOOD = site((40, 0))
DRIFTS = {
    "bad from the start": ([site((40, 2)), GOOD, GOOD], {0: "others"}),
    "bad lately": ([GOOD, site((2995, 0), (5, 3)), GOOD], {1: "others"}),
    "two sites": ([GOOD, site((12, 2))], {1: "others"}),
    "its first three": ([site((3, 0)), site((3, 0)), site((3, 5))], {2: "others"}),
    "too few": ([GOOD, GOOD, site((2, 9)), site((0, 0))], {}),
    "a large bad site hides no small one": (
        [site((3000, 6)), site((6, 2.5)), GOOD, GOOD, GOOD],
        {0: "others", 1: "others"},
    ),
    "an excellent site frames nobody": ([site((3000, -5)), site((4, 0)), site((4, 0))], {}),
    "significant but trivial": ([site((3000, 0.6)), site((3000, 0)), site((3000, 0))], {}),
    "two awful recordings": ([site((10, 0), (2, 30)), GOOD, GOOD], {}),
    "mended": ([site((30, 4), (12, 0)), GOOD, GOOD], {}),
    "alone, and worse than it was": ([site((20, 0), (6, 3))], {0: "earlier"}),
    "alone, and slowly worse": ([np.linspace(0, 2, 3000)], {0: "earlier"}),
    "one of thirty": ([*[site((5, 0))] * 29, site((5, 2.5))], {29: "others"}),
}


@pytest.mark.parametrize("case", DRIFTS)
def test_only_a_site_that_is_surely_and_still_worse_drifts(case):
    levels, expected = DRIFTS[case]
    rng = np.random.default_rng(0)
    sites = [one + rng.normal(0, 0.4, len(one)) for one in levels]
    drifts = find_drifts(sites, margin=1, alpha=0.005 / len(sites))
    assert {at: drift.against for at, drift in enumerate(drifts) if drift} == expected
    for values, drift in zip(sites, drifts, strict=True):
        assert not drift or drift.level == np.median(values[-drift.latest :]) >= drift.reference + 1


def test_an_electrode_fails_on_its_own_account_and_until_it_is_mended():
    bad, present = np.zeros((30, 32), dtype=bool), np.ones((30, 32), dtype=bool)
    bad[-5:, 0] = True  # Broken lately.
    bad[:20, 1] = True  # Mended.
    bad[1::2, 2] = True  # A loose lead.
    bad[::6, 3] = True  # Merely prone.
    present[::2, 4], bad[-9::2, 4] = False, True  # On one of two caps.
    found = find_failing_electrodes(bad, present, alpha=5e-4)
    assert found == {0: Failure(5, 5), 2: Failure(29, 15), 4: Failure(5, 5)}

    bad[:], present[:] = False, True
    bad[-5:, :20] = True
    assert find_failing_electrodes(bad, present, alpha=5e-4) == {}


def test_false_alarms_are_rare_and_a_late_fault_is_found():
    rng = np.random.default_rng(0)
    assert sum(bool(find_flags(made_up(rng, 3, 12))) for _ in range(60)) <= 6
    faulty = [find_flags(made_up(rng, 3, 12, margins=6, broken=1, latest=5)) for _ in range(20)]
    found = [{(flag.site, flag.indicator) for flag in flags} for flags in faulty]
    assert sum({(0, "line_noise"), (0, None)} <= flags for flags in found) >= 18


def test_flags_say_what_is_off_and_by_how_much():
    numbers = np.zeros(12, [(name, "f4") for name in INDICATORS])
    sites = np.tile([0, 1], 6)
    for name, good, poor in (("line_noise", -1, 30.04), ("time_kept", 0.95, 0.5), ("sme", 1, 4)):
        numbers[name] = np.where(sites, poor, good)
    cap = [Electrode(f"E{number}", 0, 0) for number in range(16)]
    bad = [bytes([0b10100000 * one, 0]) for one in sites]
    cohort = Cohort(2, sites, numbers, ["cap"] * 12, bad, {(0, "cap"): cap, (1, "cap"): cap})
    median = "a typical other site. The median of its 6 recordings is"
    assert [(flag.site, flag.message) for flag in find_flags(cohort)] == [
        (1, f"Line noise: 31.0 dB higher than at {median} 30.0 dB, against −1.0 dB."),
        (1, f"Time kept: 45.0 percentage points lower than at {median} 50.0%, against 95.0%."),
        (1, f"SME: 4.0 times as high as at {median} 4.00 µV, against 1.00 µV."),
        (1, "Electrodes E0 and E2 keep failing: bad in each of its 6 recordings."),
    ]


def scene_of(cohort, chosen=None):
    names, keys = [f"S{n}" for n in range(cohort.n_sites)], list(map(str, range(len(cohort))))
    return Scene(cohort, find_flags(cohort), names, chosen, keys, keys, None)


def test_caps_share_an_electrode_only_by_name_and_place():
    caps = {
        (0, "a"): [Electrode("Cz", 0, 0), Electrode("C3", -0.5, 0)],
        (1, "b"): [Electrode("C3", 0.3, 0.4), Electrode("CZ", 0.05, 0), Electrode("<b>", 1, 1)],
    }
    bad = [bytes([bits]) for bits in (0b11000000, 0b01000000, 0b00000000)]
    numbers = np.zeros(3, [(name, "f4") for name in INDICATORS])
    cohort = Cohort(2, np.array([0, 1, 1]), numbers, ["a", "b", "b"], bad, caps)
    [dots] = head_plate(scene_of(cohort)).figure.data
    assert dots.hovertext == (
        "C3: bad in 0 of 2",
        "CZ: bad in 2 of 3",
        "&lt;b&gt;: bad in 0 of 2",
        "C3: bad in 1 of 1",
    )
    assert dots.customdata == ("", "1 CZ", "", "0 C3")
    assert head_plate(scene_of(cohort, 1)).figure.data[0].marker.color == (0, 50, 0)


def test_a_large_study_draws_a_sample_with_the_worst_and_counts_all():
    cohort = made_up(np.random.default_rng(0), 12, 300, margins=5, latest=20)
    values = cohort.numbers["line_noise"]
    plate = IndicatorCharts(scene_of(cohort), INDICATORS["line_noise"]).distribution()
    boxes, *points = plate.figure.data
    assert [trace.name for trace in points] == ["Other sites", "S0", "Flagged"]
    assert boxes.median[-1] == pytest.approx(np.median(values), abs=1e-3)
    drawn = {int(k): y for trace in points for k, y in zip(trace.customdata, trace.y, strict=True)}
    assert {values.argmax(), len(values) - 1} <= drawn.keys()
    assert list(drawn.values()) == pytest.approx(values[list(drawn)], abs=1e-3)
    assert f"Of 3,600 recordings, {len(drawn):,} are drawn" in plate.caption


def test_a_digest_has_the_runs_figures_and_one_spectrum_for_any_rate_or_epoch():
    run = eegret.run(eegret.read(add_noise(make_raw(seconds=20), ["T8"], 150)))
    measures = eegret.measure(eegret.clean(run))
    digest = make_digest(run, measures)
    [numbers], figures = read_numbers([digest.numbers]), {f.name: f for f in measures.figures}
    assert numbers["line_noise"] == pytest.approx(figures["line_noise"].before)
    assert numbers["oha"] == pytest.approx(figures["oha"].after)
    assert np.isnan(numbers["sme"])
    bits = np.unpackbits(np.frombuffer(digest.bad, np.uint8))
    bad = {one.name: one for one, bit in zip(digest.electrodes, bits, strict=True) if bit}
    assert bad.keys() == {
        d.target for d in run.decisions if d.kind == "channel" and d.verdict == "reject"
    }
    assert (round(bad["T8"].x), round(bad["T8"].y)) == (1, 0)

    for sfreq, seconds in ((128, 2), (250, 1.004), (1000, 8)):
        times = np.arange(round(sfreq * seconds)) / sfreq
        freqs, power = periodogram(4 * np.sin(2 * np.pi * 50 * times), sfreq, "hann")
        curve = Curve(x=freqs.tolist(), before=(power + 0.01).tolist(), after=None)
        packed = make_digest(run, measures.model_copy(update={"spectrum": curve})).numbers
        [numbers] = read_numbers([packed])
        density = 10 ** (numbers["before"].astype(float) / 10)
        assert np.nansum(density - 0.01) == pytest.approx(4**2 / 2, rel=0.01)
        assert numbers["fast_power"] == pytest.approx(-20, abs=0.01)
        assert np.array_equal(np.isnan(density), sfreq / 2 <= FREQUENCIES_HZ)
        assert np.isnan(numbers["after"]).all()

    with pytest.raises(ReadError, match="another version"):
        read_numbers([digest.numbers, b"\2" + digest.numbers[1:]])
