import numpy as np
import pytest

import eegret
from eegret.feedback import appraise, hum_uv
from eegret.recipes import load_recipe
from tests.planted import add_noise, make_raw


@pytest.fixture(scope="module")
def faulty():
    raw = add_noise(make_raw(seconds=40, events=True, blinks=False), ["T8"], 80)
    raw["P3", :] = raw["CP1", :][0]
    raw = add_noise(raw, ["P3"], 0.05)
    raw["O2", :] = 0
    return eegret.read(raw)


@pytest.mark.parametrize("name", ["auto", "faster"])
def test_each_planted_fault_is_named_for_what_it_is(faulty, name):
    recipe = load_recipe(name).with_epochs(["left", "absent"], -0.2, 0.8)
    run = eegret.run(faulty, recipe)
    found = appraise(run, eegret.measure(eegret.clean(run)))

    troubles = {one.name: one.trouble for one in found.electrodes}
    planted = {"T8": "noisy", "P3": "bridged", "CP1": "bridged", "O2": "flat", "Cz": None}
    assert {name: troubles[name] for name in planted} == planted
    problems = {one.code: one.problem for one in found.advice}
    assert problems["event_absent"] == "The recording has no event named absent."
    assert "mains" not in problems


@pytest.mark.parametrize(("hz", "events"), [(50, None), (59.7, ["left"])])
def test_the_hum_is_the_size_that_was_planted(hz, events):
    raw = make_raw(seconds=20, events=True, eog=False)
    # Half of the channels in each phase, so that the average reference leaves all of it.
    hum = 40e-6 * np.sqrt(2) * np.sin(2 * np.pi * hz * raw.times)
    raw[:, :] = raw.get_data() + np.outer([1, -1] * 16, hum)
    run = eegret.run(eegret.read(raw), load_recipe("manual").with_epochs(events))
    measures = eegret.measure(eegret.clean(run))

    assert hum_uv(measures) == pytest.approx(40, rel=0.03)
    found = appraise(run, measures)
    assert [one.code for one in found.advice] == ["mains"]
    assert "electrodes" not in "".join(found.fine)  # This recipe rejects none, however bad.
