import re

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eegret
from eegret.errors import ReadError
from eegret.numerics.sphere import fit_sphere, unit_directions
from eegret.reading.position_files import parse_positions, read_positions
from tests.planted import make_raw

CAP = {
    name: position / np.linalg.norm(position)
    for name, position in mne.channels.make_standard_montage("biosemi32")
    .get_positions()["ch_pos"]
    .items()
}


def lines(template, scale=1.0):
    def line(number, name, x, y, z):
        polar, azimuth = np.degrees([np.arccos(z), np.arctan2(y, x)])
        angles = {"polar": polar, "azimuth": azimuth, "theta": 90 - azimuth, "radius": polar / 180}
        values = {"x": scale * x, "y": scale * y, "z": scale * z, "left": -scale * x, **angles}
        return template.format(n=number, name=name, **{k: f"{v:.5f}" for k, v in values.items()})

    return "\n".join(line(n, name, *p) for n, (name, p) in enumerate(CAP.items(), start=1)) + "\n"


FILES = {
    "a.locs": lines("{n}\t  {theta}\t {radius}\t    {name}"),
    "a.ced": "Number\tlabels\ttheta\tX\tY\tZ\t\n"
    + lines("{n}\t{name}\t{theta}\t{y}\t{left}\t{z}\t"),
    "a.sfp": "FidNz 0 9 0\nFidT9 -9 0 0\nFidT10 9 0 0\n" + lines("{name} {x} {y} {z}", 9.5),
    "a.elc": "# ASA\nUnitPosition mm\nNumberPositions= 32\nPositions\n"
    + lines("{x} {y} {z}", 95)
    + "Labels\n"
    + lines("{name}"),
    "b.elc": "NumberPositions=\t32\nPositions\n"
    + lines("{name}:\t{x}\t{y}\t{z}", 95)
    + "Labels\n"
    + "\t".join(CAP),
    "a.xyz": lines("{n}\t{x}\t{y}\t{z}\t{name}"),
    "b.xyz": lines("{x} {y} {z} {name}", 95),
    "c.xyz": lines("{name},{x},{y},{z}", 0.095),
    "electrodes.tsv": "name\tx\ty\tz\n"
    + lines("{name}\t{x}\t{y}\t{z}", 0.095)
    + "ECG\tn/a\tn/a\tn/a\n",
    "a.bvef": "<Electrodes>"
    + lines(
        "<Electrode><Name>{name}</Name><Theta>{polar}</Theta><Phi>{azimuth}</Phi><Radius>1</Radius></Electrode>"
    )
    + "</Electrodes>",
    "a.bvct": "<List>"
    + lines(
        "<CapTrakElectrode><Name>{name}</Name><X>{x}</X><Y>{y}</Y><Z>{z}</Z></CapTrakElectrode>", 95
    )
    + "</List>",
}
HABITS = {
    "clean": lambda text: text,
    "windows": lambda text: "\ufeff" + text.replace("\n", "\r\n"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "title": lambda text: text if text[0] == "<" else f"Our cap, measured in 2024\n\n{text}",
    "decimal commas": lambda text: text.replace(",", ";").replace("\t", ";").replace(".", ","),
    "capitals": lambda text: text if text[0] == "<" else text.upper(),
}


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_cap_in_metres(name, habit):
    positions = parse_positions(HABITS[habit](FILES[name]), name)
    positions.pop("ECG", None)
    assert [key.lower() for key in positions] == [key.lower() for key in CAP]
    np.testing.assert_allclose(
        list(positions.values()), 0.095 * np.array([*CAP.values()]), atol=1e-4
    )


@pytest.mark.parametrize(
    "name",
    [
        "Standard-10-10-Cap47.locs",
        "GSN129.sfp",
        "GSN-HydroCel-257.sfp",
        "CMA-32_NO_REF_MONTAGE.bvef",
    ],
)
def test_real_files_agree_with_mne(data_dir, name):
    path = data_dir / "formats/positions" / name
    ours = read_positions(path)
    theirs = mne.channels.read_custom_montage(path, verbose="error")
    frame = mne.channels.compute_native_head_t(theirs, on_missing="ignore", verbose="error")
    expected = mne.transforms.apply_trans(
        frame, [theirs.get_positions()["ch_pos"][k] for k in ours]
    )
    np.testing.assert_allclose(
        unit_directions(np.array([*ours.values()])), unit_directions(expected), atol=1e-3
    )


@pytest.mark.parametrize(
    "path",
    [
        "positions/Standard-10-10-Cap47.ced",
        "positions/Standard-10-20-Cap81.ced",
        "brainvision/captrak/captrak_coords.bvct",
        "bids/tiny_bids/sub-01/ses-eeg/eeg/sub-01_ses-eeg_space-CapTrak_electrodes.tsv",
    ],
)
def test_real_files_that_mne_refuses_face_forward(data_dir, path):
    positions = {key.lower(): p for key, p in read_positions(data_dir / "formats" / path).items()}
    assert positions["fp1"][0] < 0 < positions["fp1"][1]
    assert positions["o2"][1] < 0 < positions["o2"][0]
    assert 0.08 < fit_sphere(np.array([p for p in positions.values() if any(p)]))[1] < 0.11


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.ced", re.sub(r"(?m)^2\tAF3.*", "2\tVEOG", FILES["a.ced"])),
        ("a.xyz", "".join(sorted(FILES["a.xyz"].splitlines(keepends=True)[2:], reverse=True))),
    ],
)
def test_numbered_channels_follow_the_files_numbers_past_unplaced_rows(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    raw = make_raw(seconds=2, eog=False).set_montage(None)
    raw.rename_channels({label: str(n) for n, label in enumerate(raw.ch_names, start=1)})
    layout = eegret.read(raw, montage=tmp_path / name).layout
    assert layout.names[2:] == list(CAP)[2:]
    assert layout.channels[1].type == ("eog" if name == "a.ced" else "misc")


def test_a_file_of_positions_names_numbered_channels_in_its_order(tmp_path):
    (tmp_path / "cap.locs").write_text(FILES["a.locs"])
    raw = make_raw(seconds=2, eog=False).set_montage(None)
    raw.rename_channels({name: f"EEG {n:03}" for n, name in enumerate(raw.ch_names)})
    assert eegret.read(raw, montage=tmp_path / "cap.locs").layout.names == list(CAP)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FILES["c.xyz"].replace("Cz,0.00000", "Cz,zero"), "line 32"),
        (FILES["c.xyz"] + "Cz,0,0.01,0.09\n", "two positions for Cz"),
        (FILES["c.xyz"] + "Iz,0,-85,-40\n", "don't lie on a head"),
        ("Dear all", "0 positions"),
    ],
)
def test_a_wrong_file_is_refused_with_the_place(text, message):
    with pytest.raises(ReadError, match=message):
        parse_positions(text, "cap.xyz")


@settings(max_examples=300)
@given(
    st.sampled_from(list(FILES)),
    st.integers(0, 1500),
    st.integers(0, 1500),
    st.text('\n\t ,;:<>"-.09ex\0', max_size=6),
)
def test_a_damaged_file_gives_a_head_or_a_clear_error(name, at, lost, noise):
    text = FILES[name][:at] + noise + FILES[name][at + lost :]
    try:
        positions = parse_positions(text, name)
    except ReadError as error:
        refusal = str(error)
    else:
        refusal = name
        assert 0.04 <= fit_sphere(np.array([p for p in positions.values() if any(p)]))[1] <= 0.15
    assert name in refusal
