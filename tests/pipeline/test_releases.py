"""Writing a release, and `eegret verify` on it as it is and after tampering."""

import hashlib
import json
import shutil
import zipfile
from datetime import UTC, datetime
from itertools import product
from types import SimpleNamespace

import mne
import numpy as np
import pytest
from typer.testing import CliRunner

import eegret
from eegret.analyses.cases import Case, CaseFacts
from eegret.errors import EegretError
from eegret.exports.decisions import decisions_document
from eegret.releases.contents import Contents, DataFormat
from eegret.releases.readings import Reading
from eegret.releases.rebuilding import with_base_from
from eegret.releases.writing import Entry, Release, write_release
from eegret.reviewing.fingerprints import fingerprint
from eegret.sites import SiteProfile
from eegret.tasks import Part
from eegret_server.cli import app
from eegret_server.errors import UsageError
from tests.planted import add_noise, make_raw, overrides_of
from tests.recipes import HIGHPASS, recipe_of
from tests.sources import plant_sources

NAME = "Zyxquorin"
TARGET = "α; target"
"""FIF has no place for it."""
FORMATS = [
    DataFormat(format=format, form=form)
    for format, form in product(("fif", "eeglab", "brainvision"), ("epochs", "continuous"))
]
RECORD = "recordings/R-0001"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A part of two joined files, with a profile, a rerun, and a name wherever one can be."""
    sources = tmp_path_factory.mktemp("sources")
    paths = [sources / f"{NAME}-{number}.vhdr" for number in (1, 2)]
    for seed, path in enumerate(paths):
        raw = make_raw(seed, seconds=12, sfreq=128, events=True)
        raw.annotations.append([0.5, 3], 0, [f"{NAME} begins", f"{NAME} coughs"])
        raw.rename_channels({"Cz": NAME, "HEOG": f"eye of {NAME}"}).export(path, verbose="error")
    profile = SiteProfile(
        cap="biosemi32",
        channel_names={NAME: "Cz", f"eye of {NAME}": "Eye", f"{NAME} elsewhere": "Pz"},
        channel_types={f"eye of {NAME}": "eog"},
        event_names={"left": TARGET, f"{NAME} coughs": f"cough of {NAME}", f"{NAME}?": "x"},
        trigger_delay_ms=20,
    )
    part = Part(start=f"{NAME} begins", length_s=22)
    steps = (HIGHPASS, "interpolate_channels", "picard\nmax_components = 4", "remove_components")
    noted = {"by": NAME, "note": f"{NAME} fell asleep"}
    run = eegret.run(
        eegret.read(paths, profile=profile, part=part),
        recipe_of("resample\nsfreq_hz = 100", *steps),
        events=[TARGET, "right"],
        overrides=[overrides_of("channel T8 reject")[0] | noted],
    )
    later = overrides_of("channel P3 reject", "epoch 2 reject", "component ica1:1 reject")
    cleaned = eegret.clean(run, [one | noted for one in later])
    case = Case(CaseFacts(recording="R-0001", verdict="good", checked="signed"), lambda: cleaned)
    contents = Contents(formats=FORMATS, bids=True, ica=True)
    entries = [Entry(case, paths, profile, part)]
    bundle = tmp_path_factory.mktemp("release") / "release.zip"
    write_release(Release("First", "Pilot", datetime.now(UTC), entries, contents), bundle)
    return SimpleNamespace(bundle=bundle, sources=sources, cleaned=cleaned)


@pytest.fixture
def folder(made, tmp_path):
    shutil.unpack_archive(made.bundle, tmp_path / "release")
    return tmp_path / "release"


def verify(*words):
    """The status with which the command would exit, and all that it says."""
    result = CliRunner().invoke(app, ["verify", *map(str, words)])
    if (error := result.exception) is None:
        return 0, result.output
    assert isinstance(error, EegretError), error
    return 2 if isinstance(error, UsageError) else 1, f"{result.output}{error}"


def edit(file, change):
    content = json.loads(file.read_text("utf-8"))
    change(content)
    file.write_text(json.dumps(content))


def reseal(folder):
    def recompute(manifest):
        for path in manifest["files"]:
            manifest["files"][path] = hashlib.sha256((folder / path).read_bytes()).hexdigest()

    edit(folder / "manifest.json", recompute)


def test_every_format_verifies_from_renamed_sources_in_a_zip_with_no_fit(
    made, tmp_path, monkeypatch
):
    with zipfile.ZipFile(tmp_path / "sources.zip", "w") as archive:
        for file in made.sources.iterdir():
            archive.write(file, f"raw/{file.name.replace(NAME, 'block')}")
    monkeypatch.setattr("eegret.engine.stepping._fit", None)
    status, said = verify(made.bundle, tmp_path / "sources.zip")
    assert status == 0, said
    assert "Verified: 1 recording rebuilt from the sources, within 0.01 µV" in said


def test_no_name_from_a_file_a_profile_a_part_or_a_note_is_in_it(made, folder):
    files = [file for file in folder.rglob("*") if file.is_file()]
    assert [f for f in files if NAME.lower().encode() in f.read_bytes().lower() + bytes(f)] == []
    assert (folder / "summary/report.html").exists()
    reading = Reading.model_validate_json((folder / RECORD / "reading.json").read_bytes())
    assert reading.profile.channel_names == {"{32}": "Cz", "{34}": "Eye"}
    assert reading.part == Part(start=67 / 128, stop=67 / 128 + 22)


@pytest.mark.parametrize(
    ("override", "expected"),
    [
        ("channel P3 keep", ["-epo.fif differs", "-raw.set differs", "_eeg.vhdr differs"]),
        ("component ica1:1 keep", ["-raw.fif differs", "-epo.set differs", "-epo.vhdr differs"]),
        ("epoch 2 keep", ["-epo.fif holds", *(f"-raw.{e} marks" for e in ("fif", "set", "vhdr"))]),
    ],
)
def test_a_changed_override_fails_by_the_data_even_if_all_else_was_made_to_fit(
    made, folder, override, expected
):
    changed = eegret.clean(made.cleaned.run, [*made.cleaned.overrides, *overrides_of(override)])
    edit(folder / RECORD / "overrides.json", lambda own: own.extend(overrides_of(override)))
    (folder / RECORD / "decisions.json").write_text(
        decisions_document(changed).model_dump_json(), "utf-8"
    )
    signed = fingerprint(changed)
    edit(folder / "manifest.json", lambda own: own["recordings"][0].update(fingerprint=signed))
    reseal(folder)
    status, said = verify(folder, made.sources)
    assert status == 1
    assert [text for text in [*expected, "have their checksums"] if text not in said] == []
    assert "decisions.json" not in said


def test_changed_missing_and_added_files_are_named_and_so_is_the_override(made, folder):
    edit(folder / RECORD / "overrides.json", list.pop)
    (folder / "README.txt").rename(folder / "notes.txt")
    (folder / ".DS_Store").touch()
    status, said = verify(folder.parent, made.sources)
    assert status == 1
    assert f"README.txt is missing.\nnotes.txt was added.\n{RECORD}/overrides.json was ch" in said
    assert "another verdict than decisions.json on component ica1:1." in said
    assert said.endswith("3 files changed, missing or added, and 1 of 1 recording failed.")


def test_swapped_conditions_and_data_that_the_manifest_disowns_fail(made, folder):
    file = folder / "data/fif-epochs/R-0001/R-0001_clean-epo.fif"
    epochs = mne.read_epochs(file, verbose="error")
    assert set(epochs.metadata["condition"]) == {TARGET, "right"}
    epochs.event_id = dict(zip(epochs.event_id, reversed(epochs.event_id.values()), strict=True))
    epochs.save(file, overwrite=True, verbose="error")
    only = {"formats": [FORMATS[0].model_dump()]}
    edit(folder / "manifest.json", lambda own: own.update(contents=only))
    reseal(folder)
    status, said = verify(folder, made.sources)
    assert status == 1
    assert "R-0001_clean-epo.fif gives its epochs other conditions" in said
    assert "-raw.fif is of no recording or format" in said
    assert "_eeg.vhdr is of no recording or format" in said

    edit(folder / "manifest.json", lambda own: own.update(recordings=[]))
    assert "manifest.json is damaged" in verify(folder, made.sources)[1]


def test_a_changed_source_fails_by_its_checksum_and_then_by_the_data(made, folder, tmp_path):
    sources = shutil.copytree(made.sources, tmp_path / "sources")
    data = sources / f"{NAME}-2.eeg"
    before = hashlib.sha256(data.read_bytes()).hexdigest()
    samples = np.fromfile(data, "<f4")
    samples[34 * 500] += 10  # 1 µV on one sample of Fp1.
    samples.tofile(data)
    status, said = verify(folder, sources)
    assert status == 1
    assert f"{NAME}-2.vhdr is its source, but its .eeg file of 208,896 bytes is changed" in said

    reading = folder / RECORD / "reading.json"
    after = hashlib.sha256(data.read_bytes()).hexdigest()
    reading.write_text(reading.read_text("utf-8").replace(before, after), "utf-8")
    reseal(folder)
    status, said = verify(folder, sources)
    assert status == 1
    assert "on Fp1 at 15.38 s" in said
    assert verify(folder, sources, "--tolerance", 2)[0] == 0

    status, said = verify(folder, sources / f"{NAME}-1.vhdr")
    assert status == 1
    assert "Its source is missing or changed" in said


def test_wrong_usage_is_told_from_a_release_that_cannot_be_read(made, folder):
    assert verify(made.bundle)[0] == verify(made.bundle, "nowhere")[0] == 2
    assert "has no manifest.json" in verify(made.sources, made.bundle)[1]
    (folder / RECORD / "arrays.npz").write_bytes(b"")
    assert "Its files are damaged" in verify(folder, made.sources)[1]
    edit(folder / "manifest.json", lambda own: own.update(format=2, version="9.0"))
    assert verify(folder, made.sources) == (1, "This release is from Eegret 9.0. Upgrade to it.")


def test_a_transform_that_followed_a_detector_is_given_what_that_had_found():
    raw = add_noise(plant_sources(seconds=40).raw, ["T8"], 300)
    recording = eegret.read(raw)
    run = eegret.run(recording, recipe_of(HIGHPASS, "channel_variance", "remove_heartbeat"))
    assert ("channel", "T8") in run.log[2].premises.rejected
    assert np.array_equal(with_base_from(recording, run).base.samples, run.base.samples)
