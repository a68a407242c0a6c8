import pytest

import eegret
from eegret.analyses.defaults import default_analyses
from tests.pipeline.analyses.studies import P3, case_of, erp, table, values


def test_alpha_is_higher_with_eyes_closed_for_all_four_people(data_dir, analysed):
    cases = []
    for person in ("S001", "S002", "S003", "S079"):
        for task, name in (("open", f"{person}R01"), ("closed", f"{person}R02")):
            run = eegret.run(eegret.read(data_dir / "recordings/physionet" / f"{name}.edf"))
            cases.append(case_of(name, run, participant=person, task=task))
    (analysis,) = default_analyses(cases)
    result = analysed(analysis, cases)
    assert table(result, "measures-long").value.notna().sum() == 8 * 27
    wide = table(result, "means-wide")
    closed, opened = (wide[f"iab_parieto_occipital_{task}"] for task in ("closed", "open"))
    assert (closed > opened).tolist() == [True] * 4
    alpha = {
        task: 2 * wide[f"low_alpha_parieto_occipital_{task}"]
        + 3 * wide[f"high_alpha_parieto_occipital_{task}"]
        for task in ("closed", "open")
    }
    assert (alpha["closed"] > alpha["open"]).all()
    power = (
        values(result, "band-powers", "power", band="alpha", channel="Oz", task=t) for t in alpha
    )
    assert (next(power) > next(power)).all()


def test_the_eeglab_sample_has_its_positive_wave_near_400_ms(data_dir, analysed):
    recording = eegret.read(data_dir / "recordings/eeglab/eeglab_data.set")
    run = eegret.run(recording, events=["square"], tmin=-0.2, tmax=0.8)
    measure = P3 | {"window_s": [0.1, 0.7], "method": "grand_peak"}
    result = analysed(
        erp(measures=[measure, measure | {"region": "GFP"}]), [case_of("sample", run)]
    )
    assert [peak.latency_s for peak in result.summary.peaks] == pytest.approx([0.4, 0.4], abs=0.05)
    assert values(result)[0] > 5 * values(result, column="sme")[0]
