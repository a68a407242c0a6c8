import subprocess
import sys
from pathlib import PurePosixPath

import pytest

from eegret.reading.sources import expand, find_sources


def sort(names, **options):
    found = find_sources(map(PurePosixPath, names.split()), **options)
    return tuple(" ".join(map(str, files)) for files in (found.main, found.ignored, found.archives))


@pytest.mark.parametrize(
    ("names", "main", "ignored"),
    [
        ("a.vhdr a.eeg a.vmrk b.EDF ._b.EDF notes.txt", "a.vhdr b.EDF", "._b.EDF notes.txt"),
        ("a.edf a.bdf a.gdf a.raw a.xdf a.fif.gz", "a.edf a.bdf a.gdf a.raw a.xdf a.fif.gz", ""),
        ("new.set old.FDT new.vhdr old.eeg old.vmrk", "new.set new.vhdr", ""),
        ("a.set a.fdt lost.fdt a.vhdr a.eeg lost.eeg", "a.set lost.fdt a.vhdr lost.eeg", ""),
        ("a.vhdr N.EEG N.21E N.PNT N.LOG other.log", "a.vhdr N.EEG", "other.log"),
        ("a.dat a.dap a.rs3 a.cef b.cdt b.cdt.dpa b.cdt.ceo c.dat", "a.dat b.cdt", "c.dat"),
        ("a.cnt a.evt a.seg b.evt", "a.cnt", "b.evt"),
        ("d/a.MFF/info.xml d/a.MFF/Contents/PkgInfo e/info.xml e/signal1.bin", "d/a.MFF e", ""),
        ("a.edf a_trials.csv b_trials.csv a_events.tsv", "a.edf", "b_trials.csv"),
        ("a.edf .git/annex/objects/k.edf", "a.edf", ".git/annex/objects/k.edf"),
        ("rec.fif rec-1.fif", "rec.fif rec-1.fif", ""),
    ],
)
def test_names_are_sorted_into_sources_and_strays(names, main, ignored):
    assert sort(names) == (main, ignored, "")


def test_archives_are_listed_apart():
    assert sort("a.ZIP b.zip/c.edf") == ("b.zip/c.edf", "", "a.ZIP")


def test_a_file_that_a_person_named_is_tried_whatever_its_ending(tmp_path):
    (tmp_path / "notes.txt").touch()
    assert expand([tmp_path]).main == []
    assert expand([tmp_path / "notes.txt"]).main == [tmp_path / "notes.txt"]


def test_sorting_and_unpacking_import_no_numeric_library():
    code = (
        "import sys, eegret.reading.sources, eegret.reading.archives; print('numpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
