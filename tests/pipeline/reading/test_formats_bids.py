import json

import numpy as np
import pytest

from eegret.errors import ReadError
from eegret.reading.formats.companions import source_files
from eegret.reading.sources import expand
from tests.pipeline.reading.written import (
    codes,
    edit,
    events,
    opened,
    signal_uv,
    wander,
    write_bids,
)


@pytest.fixture
def main(tmp_path):
    return write_bids(tmp_path / "dataset")


def sidecar(main, kind):
    return next(main.parent.glob(f"*_{kind}"))


def as_spreadsheet(text):
    header, rest = text.replace("\t", ";").replace(".", ",").split("\n", 1)
    return f"Pilot study\n\n{header.upper()}\n;;\n{rest}".replace("\n", "\r\n").encode("cp1252")


@pytest.mark.parametrize("save", [str.encode, as_spreadsheet, lambda text: text.encode("utf-16")])
def test_the_sidecars_give_types_units_positions_and_events(main, save):
    for table in main.parent.glob("*.tsv"):
        table.write_bytes(save(table.read_text(encoding="utf-8")))
    source = opened(main)
    assert [(c.type, c.bad) for c in source.channels] == [
        ("eeg", False),
        ("eeg", True),
        ("eog", False),
    ]
    np.testing.assert_allclose(signal_uv(source), wander(3, 300) * [[1], [1], [1000]])
    assert [c.position for c in source.channels] == [(-1.5, 0, 9.5), (0, 6.5, 7), None]
    assert (events(source), source.marks.bad_spans) == ([(50, "target"), (125, "2")], {(200, 250)})
    assert (source.trials.numbers("rt"), codes(source)) == ([0.35, None, None], ["bids_events"])


def test_the_nearest_sidecar_wins_and_the_rest_is_inherited(main):
    assert (opened(main).line_freq, opened(main).reference) == (50, "FCz")
    sidecar(main, "eeg.json").unlink()
    (main.parents[3] / "task-other_eeg.json").write_text('{"PowerLineFrequency": 50}')
    assert opened(main).line_freq == 60


def test_nothing_is_inherited_from_outside_the_dataset(main, tmp_path):
    (tmp_path / "dataset/task-odd_eeg.json").rename(tmp_path / "task-odd_eeg.json")
    assert opened(main).reference is None
    (upload := tmp_path / "upload").mkdir()
    assert opened(main.parent.rename(upload / "eeg") / main.name).reference is None


def test_a_sidecar_that_links_out_of_the_dataset_is_refused(main, tmp_path):
    table = sidecar(main, "events.tsv")
    table.symlink_to(table.rename(tmp_path / "private.tsv"))
    with pytest.raises(ReadError, match="link that leads out"):
        opened(main)


def test_landmarks_turn_positions_into_the_head_frame(main):
    landmarks = {"NAS": [0, -100, 0], "LPA": [80, 0, 0], "RPA": [-80, 0, 0]}
    system = {"EEGCoordinateSystem": "Other", "AnatomicalLandmarkCoordinates": landmarks}
    sidecar(main, "coordsystem.json").write_text(json.dumps(system))
    np.testing.assert_allclose(opened(main).channels[1].position, (-6.5, 0, 7), atol=1e-9)


def test_a_sidecar_that_disagrees_with_the_file_is_warned_of(main):
    edit(sidecar(main, "eeg.json"), b"}", b', "samplingfrequency": "250 Hz",}')
    edit(sidecar(main, "channels.tsv"), b"X1", b"VEOG")
    source = opened(main)
    assert (source.sfreq, source.channels[2].label) == (100, "VEOG")
    assert codes(source).count("sidecar_differs") == 2


def test_a_table_of_trials_outranks_the_events(main):
    main.with_name(f"{main.stem}_trials.csv").write_text("word\ncat\ndog\n")
    assert opened(main).trials.texts("word") == ["cat", "dog"]


def test_every_sidecar_that_applies_travels_and_is_no_stray(main, tmp_path):
    found, files = expand([tmp_path]), {file for file in tmp_path.rglob("*") if file.is_file()}
    assert (found.main, found.ignored) == ([main], [tmp_path / "dataset/dataset_description.json"])
    assert set(source_files(main)) == files - set(found.ignored)


def test_keywords_may_be_typed_loosely_and_unknown_axes_are_warned_of(main):
    edit(sidecar(main, "channels.tsv"), b"EEG\t", b"eeg.\t")
    edit(sidecar(main, "coordsystem.json"), b'{"EEG', b'// Digitised twice.\n{"eeg')
    assert (opened(main).channels[0].type, codes(opened(main))) == ("eeg", ["bids_events"])
    edit(sidecar(main, "coordsystem.json"), b"CTF", b"Other")
    assert "which way the axes" in opened(main).findings[0].message
