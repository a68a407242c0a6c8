"""Every item has evidence that can be drawn, wherever it lies and whatever the recipe."""

import json

import numpy as np
import pytest

import eegret
from eegret.closeups.channels import channel_closeup
from eegret.closeups.components import component_closeup
from eegret.closeups.labels import labels
from eegret.closeups.memory import Memory
from eegret.closeups.removal import removal
from eegret.closeups.times import time_closeup
from eegret.closeups.trials import recording_closeup
from tests.pipeline.closeups.reading import rejecting, rows_of
from tests.pipeline.test_stages import awkward_raw
from tests.recipes import recipe_of

ICA = "sobi\nmax_components = 5"
RECIPES = {
    "unfiltered": ("interpolate_channels", ICA, "remove_components"),
    "density": (
        "flat_channels",
        "fir_filter\nhighpass_hz = 1\nlowpass_hz = 15",
        "interpolate_channels",
        "interpolate_cells",
        ICA,
        "remove_components",
        "csd",
    ),
}


@pytest.fixture(scope="module", params=RECIPES)
def awkward(request):
    recipe = recipe_of(*RECIPES[request.param], head="[peeks]\ncount = 0")
    return eegret.run(eegret.read(awkward_raw()), recipe, events=["left"], tmin=-1.5, tmax=1)


@pytest.mark.parametrize("rejected", [("component", "ica1:0"), ("span", "0-44")])
def test_every_number_is_finite_at_gaps_breaks_ends_and_flat_channels(awkward, rejected):
    cleaned, memory = rejecting(awkward, rejected), Memory()
    times = [("epoch", str(number)) for number in range(len(awkward.base.epochs))]
    times += [("span", f"{start}-{start + 0.25}") for start in range(44)]
    times += [("span", "0-44"), ("stretch", "Cz:43.99-44"), ("cell", "0:Cz")]
    moments = [time_closeup(cleaned, *item, memory) for item in times]
    parts = [channel_closeup(cleaned, name, memory) for name in ("Cz", "Fp1")]
    parts.append(component_closeup(cleaned, "ica1:4", memory))
    others = [removal(cleaned, "ica1:4", memory), labels(awkward, "ica1:4", memory)]

    for closeup in [*moments, *parts, *others, recording_closeup(cleaned)]:
        json.dumps(closeup.model_dump(), allow_nan=False)
    for excerpt in [one for moment in moments for one in moment.excerpts] + [
        p.excerpt for p in parts
    ]:
        assert 1 < np.abs(rows_of(excerpt)).max() < 1000
    assert any(not moment.amplitudes for moment in moments), "no item lies in the gap"
    assert recording_closeup(cleaned).missing > 0
