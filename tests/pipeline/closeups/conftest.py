import pytest

import eegret
from tests.recipes import recipe_of
from tests.sources import plant_sources

FIT = (
    "interpolate_channels",
    "interpolate_cells",
    "average_reference",
    'picard\ntrain_on = "continuous"\nmax_components = 15\nhighpass_hz = 1',
)
REMOVAL = ("remove_components", "average_reference")


@pytest.fixture(scope="package")
def planted():
    return plant_sources()


@pytest.fixture(scope="package")
def run_plainly():
    """It rejects nothing, and by default filters too little to change a planted source."""

    def run(raw, *classifiers, highpass_hz=0.2):
        highpass = f"iir_filter\nhighpass_hz = {highpass_hz}"
        recipe = recipe_of(highpass, *FIT, *classifiers, *REMOVAL, head="[peeks]\ncount = 0")
        return eegret.run(eegret.read(raw), recipe, events=["left", "right"], tmin=-0.2, tmax=0.8)

    return run


@pytest.fixture(scope="package")
def run(planted, run_plainly):
    return run_plainly(planted.raw)


@pytest.fixture(scope="package")
def target(planted, run):
    """The component that is a planted source."""
    return lambda source: f"ica1:{planted.component(source, run.decompositions['ica1'].maps)}"
