import json
import os
import re
import subprocess
import sysconfig
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mne_bids import get_bids_path_from_fname, read_raw_bids
from numpy.testing import assert_allclose

import eegret
from eegret.analyses.cases import CaseFacts
from eegret.channels import Layout
from eegret.errors import EegretError
from eegret.exports.bids import write_bids
from eegret.exports.bids_names import bids_names
from tests.planted import overrides_of


def with_larger_head(run):
    channels = tuple(
        c.model_copy(update={"position": c.position and tuple(1.1 * x for x in c.position)})
        for c in run.base.layout.channels
    )
    return replace(run, base=replace(run.base, layout=Layout(channels)))


@pytest.fixture(scope="module")
def study(erp_run, rest_run, awkward_run, make_case, tmp_path_factory):
    erp = eegret.clean(erp_run, overrides_of("channel Cz reject", "span 20.0-23.0 reject"))
    awkward = eegret.clean(awkward_run)
    first = {"participant": "sub-01", "site": "Zürich", "group": "=patients", "session": "pre"}
    cases = [
        make_case(erp, "R-1", **first, task="go/no-go", checked="signed"),
        make_case(eegret.clean(rest_run), "R-2", **first, task="rest"),
        make_case(awkward, "R-3", participant="01", site="Oslo", task="oddball"),
        make_case(
            eegret.clean(with_larger_head(awkward_run)),
            "R-4",
            participant="01",
            site="Oslo",
            task="oddball",
        ),
    ]
    root = tmp_path_factory.mktemp("bids") / "derivative"
    write_bids(cases, root, name="A study")
    return cases, root


def test_mne_bids_reads_each_recording_with_its_bad_channels_and_time(study):
    cases, root = study
    files = {
        row.recording: table.parent / row.filename
        for table in root.rglob("*_scans.tsv")
        for row in pd.read_csv(table, sep="\t").itertuples()
    }
    for case in cases:
        cleaned = case.reviewed()
        path = get_bids_path_from_fname(files[case.facts.recording])
        found, raw = read_raw_bids(path, verbose="error"), cleaned.raw
        assert_allclose(found.get_data(), raw.get_data(), rtol=2e-7, atol=1e-15)
        assert found.get_channel_types()[32:] == raw.get_channel_types()[32:]
        assert found.info["bads"] == [
            raw.ch_names[n] for n in np.flatnonzero(cleaned.rejected.channels)
        ]
        assert found.info["meas_date"] is None
        places = [[ch["loc"][:3] for ch in one.info["chs"][:32]] for one in (found, raw)]
        assert_allclose(*places, atol=1e-6)
        marks = [
            sorted((a["description"], round(a["onset"], 4), round(a["duration"], 4)) for a in notes)
            for notes in (found.annotations, raw.annotations)
        ]
        assert marks[0] == marks[1]
        assert "BAD_rejected" in found.annotations.description


def test_the_official_validator_finds_no_error(study):
    validator = Path(sysconfig.get_path("scripts"), "bids-validator-deno")
    result = subprocess.run(
        [validator, study[1]],
        capture_output=True,
        text=True,
        env=os.environ | {"DENO_NO_UPDATE_CHECK": "1", "NO_COLOR": "1"},
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert "2 - Subjects" in result.stdout


def test_the_dataset_says_who_made_it_and_whose_it_is(study):
    _, root = study
    description = json.loads((root / "dataset_description.json").read_text())
    assert description["DatasetType"] == "derivative"
    assert description["GeneratedBy"] == [{"Name": "Eegret", "Version": eegret.__version__}]
    people = pd.read_csv(root / "participants.tsv", sep="\t", dtype=str, keep_default_na=False)
    assert people.to_numpy().tolist() == [
        ["sub-Zurich01", "'=patients", "Zürich", "sub-01"],
        ["sub-Oslo01", "n/a", "Oslo", "01"],
    ]
    channels = pd.read_csv(next(root.rglob("*gonogo*_channels.tsv")), sep="\t", index_col="name")
    assert channels.loc["Cz", "status_description"] == "Rejected by a reviewer, and interpolated."
    assert channels.loc["F7", "status_description"].startswith("Rejected automatically (")
    density = pd.read_csv(next(root.rglob("*run-2*_channels.tsv")), sep="\t", index_col="name")
    assert density.loc[["Cz", "VEOG"], "units"].tolist() == ["V/m^2", "uV"]


def test_an_export_neither_overwrites_a_folder_nor_leaves_part_of_one(study, tmp_path):
    cases, root = study
    with pytest.raises(EegretError, match="exists"):
        write_bids(cases, root, name="Again")
    broken = replace(cases[0], reviewed=lambda: eegret.Run.load(tmp_path / "gone"))
    with pytest.raises(EegretError, match="missing or damaged"):
        write_bids([cases[2], broken], tmp_path / "out", name="Broken")
    assert not list(tmp_path.iterdir())


def test_an_id_that_is_a_label_already_keeps_it():
    ids = ["1-1", "11", "P 7", None]
    facts = [CaseFacts(recording=f"r_{n}", participant=p, verdict="ok") for n, p in enumerate(ids)]
    assert [name.subject for name in bids_names(facts)] == [
        "sub-11x2",
        "sub-11",
        "sub-P7",
        "sub-r3",
    ]


_TEXTS = st.none() | st.sampled_from(["a", "A", "a-1", "a1", "a1x2", "../目"]) | st.text(min_size=1)


@given(st.lists(st.tuples(_TEXTS, _TEXTS, _TEXTS, _TEXTS), max_size=12))
def test_any_ids_give_valid_names_that_keep_people_apart(rows):
    facts = [
        CaseFacts(recording=str(n), participant=p, site=s, session=v, task=t, verdict="ok")
        for n, (p, s, v, t) in enumerate(rows * 2)
    ]
    names = bids_names(facts)
    valid = r"sub-[^\W_]+(_ses-[^\W_]+)?_task-[^\W_]+(_run-\d+)?"
    assert all(re.fullmatch(valid, name.stem, re.ASCII) for name in names)
    assert len({name.stem.lower() for name in names}) == len(facts)
    people = [(f.site, f.participant) if f.participant else f.recording for f in facts]
    subjects = [name.subject.lower() for name in names]
    assert len(set(people)) == len(set(subjects)) == len(set(zip(people, subjects, strict=True)))
