import mne

import eegret
from eegret.exports.signals import write_cleaned
from eegret.recipes import parse_recipe
from tests.planted import make_raw
from tests.recipes import HIGHPASS, steps_toml


def test_a_channel_with_a_name_beyond_ascii_can_be_written_in_every_format(tmp_path):
    profile = eegret.SiteProfile(channel_names={"VEOG": "ЭОГ", "HEOG": "EOG höger"})
    recording = eegret.read(make_raw(seconds=10), profile=profile)
    cleaned = eegret.clean(eegret.run(recording, parse_recipe(steps_toml(HIGHPASS), "plain")))
    names = {}
    for format, ending in {"fif": "fif", "eeglab": "set", "brainvision": "vhdr"}.items():
        write_cleaned(cleaned, tmp_path / format, format, "epochs")
        write_cleaned(cleaned, tmp_path / f"{format}-raw", format, "continuous")
        [file] = (tmp_path / f"{format}-raw").glob(f"*.{ending}")
        names[format] = mne.io.read_raw(file, verbose="error").ch_names[-2:]
    assert names["fif"] == [r"\u042d\u041e\u0413", r"EOG h\xf6ger"]
    assert names["eeglab"] == names["brainvision"] == ["ЭОГ", "EOG höger"]
