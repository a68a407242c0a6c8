import numpy as np
import pytest

import eegret
from eegret.caching import Cache
from eegret.errors import StepError
from eegret.recipes import parse_recipe
from eegret.steps import catalogue
from eegret.steps.components.sobi import Sobi
from tests.planted import add_noise, make_raw
from tests.recipes import HIGHPASS, recipe_of

PARENT = recipe_of(
    'cleanline\nstage = "filter"',
    f'{HIGHPASS}\napply_to = "copy"',
    'outlying_channels\nstage = "channels"',
    "interpolate_channels",
    'sobi\nstage = "components"\nmax_components = 12',
    "eye_components",
    "remove_components",
)


def branch(step, setting):
    text = f'extends = "parent"\n[[changes]]\nstep = "{step}"\n{setting}'
    return parse_recipe(text, "branch", lambda name: PARENT)


@pytest.fixture(scope="module")
def recording():
    return eegret.read(add_noise(make_raw(seconds=20, sfreq=128), ["T8"], 80))


@pytest.fixture
def cache(tmp_path, recording):
    cache = eegret.Cache(tmp_path / "cache")
    eegret.run(recording, PARENT, cache=cache)
    return cache


def computed(run):
    return [entry.step for entry in run.log if not entry.cached]


def assert_same(left, right):
    assert (left.decisions, left.findings, left.recipe) == (
        right.decisions,
        right.findings,
        right.recipe,
    )
    np.testing.assert_array_equal(*(eegret.clean(run).raw.get_data() for run in (left, right)))
    for one, other in zip(left.peeks, right.peeks, strict=True):
        np.testing.assert_array_equal(one.traces, other.traces)


@pytest.mark.parametrize(
    ("step", "setting"),
    [("eye_components", "z_limit = 2"), ("sobi", "max_lag = 20"), ("iir_filter", "order = 2")],
)
def test_a_branch_computes_only_what_follows_its_change(recording, cache, step, setting):
    reused, fresh = (eegret.run(recording, branch(step, setting), cache=c) for c in (cache, None))
    assert computed(reused) == computed(fresh)[computed(fresh).index(step) :]
    assert_same(reused, fresh)
    again = eegret.run(recording, PARENT, cache=cache)
    assert computed(again) == []
    assert_same(again, eegret.run(recording, PARENT))


def test_a_whole_run_goes_on_from_one_that_stopped(recording, tmp_path):
    cache = eegret.Cache(tmp_path)
    stopped = eegret.run(recording, PARENT, until_stage="filter", cache=cache)
    assert ([peek.stage for peek in stopped.peeks], stopped.chain) == (["recorded", "filter"], ())
    assert computed(eegret.run(recording, PARENT, cache=cache))[0] == "outlying_channels"


def test_another_input_or_other_epochs_reuse_nothing(recording, cache):
    other = eegret.read(make_raw(seconds=20, sfreq=128))
    longer = parse_recipe('extends = "p"\n[epochs]\nlength_s = 4', "longer", lambda name: PARENT)
    for run in (eegret.run(other, PARENT, cache=cache), eegret.run(recording, longer, cache=cache)):
        assert computed(run)[0] == "cleanline"


@pytest.mark.parametrize("pattern", ["*.json", "*.base.npy", "*.copy.npy", "*.ica1.mixing.npy"])
def test_a_damaged_cache_changes_no_result(recording, cache, pattern):
    for path in cache.folder.glob(f"*/{pattern}"):
        content = path.read_bytes()
        path.write_bytes(content[:-400] + bytes(400))
    result = eegret.run(recording, PARENT, cache=cache)
    assert "sobi" in computed(result)
    assert_same(result, eegret.run(recording, PARENT))


def test_past_its_limit_the_cache_drops_the_oldest_and_nothing_foreign(recording, cache):
    foreign = cache.folder / "notes" / "keep.json"
    foreign.parent.mkdir()
    foreign.write_text("mine")
    small = eegret.Cache(cache.folder, round(1.2 * cache.size()))
    other = eegret.read(make_raw(seconds=20, sfreq=128))
    eegret.run(other, PARENT, cache=small)
    assert small.size() <= small.limit_bytes
    assert computed(eegret.run(other, PARENT, cache=small)) == []
    assert computed(eegret.run(recording, PARENT, cache=small))[0] == "cleanline"
    small.clear()
    assert [path for path in cache.folder.rglob("*") if path.is_file()] == [foreign]


def test_a_cache_that_cannot_be_written_costs_only_time(recording, tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="cannot be written"):
        run = eegret.run(recording, PARENT, cache=eegret.Cache(tmp_path / "file"))
    assert_same(run, eegret.run(recording, PARENT))


def test_a_failure_names_its_step_and_the_work_before_it_is_kept(recording, tmp_path, monkeypatch):
    cache = eegret.Cache(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(Sobi, "unmix", lambda *_: 1 / 0)
        with pytest.raises(StepError, match=r"sobi failed \(ZeroDivisionError") as failure:
            eegret.run(recording, PARENT, cache=cache)
    assert failure.value.step == "sobi"
    assert computed(eegret.run(recording, PARENT, cache=cache))[0] == "sobi"


PACKAGE = {
    "lab-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: lab\nVersion: 1.0\n",
    "lab-1.0.dist-info/entry_points.txt": "[eegret.steps]\nlab_gain = lab:Gain\n",
    "lab/maths.py": "GAIN = 2",
    "lab/__init__.py": """
from eegret.steps import Transform
from lab.maths import GAIN

class Gain(Transform):
    'Amplifies.'
    name = "lab_gain"
    title = "Amplify"
    def describe(self):
        return "The data were amplified."
    def transform(self, context):
        context.base.rewrite_blocks(lambda block: GAIN * block)
        return context.base
""",
}


def test_any_module_of_another_package_counts_and_the_log_names_it(
    recording, tmp_path, monkeypatch
):
    def entry():
        for cached in (catalogue.catalogue, catalogue._packages, catalogue.source_fingerprint):
            cached.cache_clear()
        return eegret.run(recording, recipe_of("lab_gain"), cache=Cache(tmp_path / "cache")).log[0]

    for name, text in PACKAGE.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    try:
        assert (entry().package, entry().cached) == ("lab 1.0", True)
        (tmp_path / "lab/maths.py").write_text("GAIN = 3")
        assert not entry().cached
    finally:
        catalogue.catalogue.cache_clear()
        catalogue._packages.cache_clear()
