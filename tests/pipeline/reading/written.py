"""Small files, written byte by byte from each format's description."""

import struct

import numpy as np

from eegret.limits import Limits
from eegret.reading.events import trigger_events
from eegret.reading.formats import open_source


def opened(path, **limits):
    return open_source(path, Limits(**limits))


def signal_uv(source):
    return 1e6 * source.samples(0, source.n_samples)


def codes(source):
    return [finding.code for finding in source.findings]


def events(source):
    """From the marks and the trigger channels together."""
    found = list(source.marks.events)
    for row in source.triggers:
        found += trigger_events(source.samples(0, source.n_samples)[row], source.sfreq)
    return sorted((event.sample, event.name) for event in found)


def gaps(source):
    return [(gap.start, gap.stop) for gap in source.marks.gaps]


def wander(n_channels, n_samples, step=5, seed=0):
    """Whole numbers that move as EEG does."""
    steps = np.random.default_rng(seed).integers(-step, step + 1, (n_channels, n_samples))
    return steps.cumsum(axis=1)


def edit(path, old, new):
    content = path.read_bytes()
    assert old in content
    path.write_bytes(content.replace(old, new))
    return path


def write_edf(path, signals, seconds, *, unit=b"uV", stamps=None, notes=(), patient="X X X X"):
    """Records of one second, with one unit to a digit. `signals` are (label, values)."""
    width = 3 if path.suffix == ".bdf" else 2
    blocks = [
        np.asarray(values, "<i4")
        .reshape(seconds, -1, 1)
        .view("u1")[..., :width]
        .reshape(seconds, -1)
        for _, values in signals
    ]
    labels = [label for label, _ in signals]
    if stamps or notes:
        lists = [f"+{stamp}\x14\x14\0" for stamp in stamps or range(seconds)]
        lists[0] += "".join(f"+{onset}\x14{text}\x14\0" for onset, text in notes)
        padded = b"".join(text.encode().ljust(120, b"\0") for text in lists)
        blocks.append(np.frombuffer(padded, "u1").reshape(seconds, -1))
        labels.append("EDF Annotations")
    n, top = len(labels), 2 ** (8 * width - 1)
    head = (
        f"{'ÿBIOSEMI' if width == 3 else '0':8}{patient:80}{'':80}01.02.2010.00.00"
        f"{256 * (n + 1):<8}{'EDF+D' if stamps else '':44}{seconds:<8}{1:<8}{n:<4}"
        + "".join(f"{label:16}" for label in labels)
        + " " * 80 * n
        + unit.decode("latin-1").ljust(8) * n
        + (f"{-top:<8}" * n + f"{top - 1:<8}" * n) * 2
        + " " * 80 * n
        + "".join(f"{block.shape[1] // width:<8}" for block in blocks)
        + " " * 32 * n
    )
    path.write_bytes(head.encode("latin-1") + np.hstack(blocks).tobytes())
    return path


def write_gdf(path, values, unit_code=4275, marks=()):
    """Version 2, at 100 Hz."""
    n = len(values)
    fixed = bytearray(b"GDF 2.10".ljust(256, b"\0"))
    struct.pack_into("<H", fixed, 184, n + 1)
    struct.pack_into("<qIIH", fixed, 236, values.shape[1] // 100, 1, 1, n)
    table = b"".join(f"C{row + 1}".encode().ljust(16) for row in range(n)) + bytes(86 * n)
    table += struct.pack("<H", unit_code) * n
    table += (struct.pack("<d", -32768) * n + struct.pack("<d", 32767) * n) * 2 + bytes(80 * n)
    table += struct.pack("<I", 100) * n + struct.pack("<I", 3) * n + bytes(32 * n)
    data = values.astype("<i2").reshape(n, -1, 100).transpose(1, 0, 2).tobytes()
    listed = b"\x01" + len(marks).to_bytes(3, "little") + struct.pack("<f", 100)
    listed += b"".join(struct.pack("<I", sample + 1) for sample, _ in marks)
    listed += b"".join(struct.pack("<H", code) for _, code in marks)
    path.write_bytes(fixed + table + data + listed)
    return path


def write_brainvision(path, values, *, labels=None, markers=(), common="", by_channel=False):
    """At 100 Hz. A marker is (type, description, sample)."""
    labels = labels or [f"C{row + 1}" for row in range(len(values))]
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={path.stem}.eeg\nMarkerFile={path.stem}.vmrk\nDataFormat=BINARY\n"
        f"DataOrientation={'VECTORIZED' if by_channel else 'MULTIPLEXED'}\n{common}"
        f"NumberOfChannels={len(values)}\nSamplingInterval=10000\n"
        "[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n"
        + "".join(f"Ch{row}={label},,0.5,µV\n" for row, label in enumerate(labels, 1)),
        encoding="utf-8",
    )
    path.with_suffix(".vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        + "".join(f"Mk{i}={m[0]},{m[1]},{m[2] + 1},1,0\n" for i, m in enumerate(markers, 1))
    )
    (2 * (values if by_channel else values.T)).astype("<i2").tofile(path.with_suffix(".eeg"))
    return path


def write_egi(path, values, switches):
    """16-bit, at 100 Hz, with half a microvolt to a digit. `switches` maps codes to their rows."""
    n, n_samples = values.shape
    head = struct.pack(
        ">i6hi5hih", 2, 2020, 1, 2, 3, 4, 5, 0, 100, n, 1, 12, 2048, n_samples, len(switches)
    )
    frames = np.vstack([2 * values, *switches.values()]).T.astype(">i2")
    path.write_bytes(head + "".join(switches).encode() + frames.tobytes())
    return path


def write_neuroscan(path, values, width, *, n_stated=0, marks=()):
    """At 100 Hz. A mark is (sample, code, accept bits)."""
    n = len(values)
    data = values.T.astype(f"<i{width}").tobytes()
    head = bytearray(b"Version 3.0".ljust(900 + 75 * n, b"\0"))
    struct.pack_into("<H4xH", head, 370, n, 100)
    struct.pack_into("<i18xi", head, 864, n_stated, len(head) + len(data))
    for row in range(n):
        place = (f"CHANNEL{row}".encode(), 10 + 7 * row, 10 + row**2, 204.8, 1)
        struct.pack_into("<10s9xff32xf8xf", head, 900 + 75 * row, *place)
    table = b"".join(
        struct.pack("<HBBi", code, 0, accept << 4, len(head) + sample * n * width)
        for sample, code, accept in marks
    )
    path.write_bytes(head + data + struct.pack("<Bii", 1, len(table), 0) + table)
    return path


def write_xdf(path, values, stamps, markers=(), marker_offset_s=0.0):
    """EEG at 100 Hz, and (time, text) markers from a computer whose clock is behind."""

    def chunk(tag, stream, content):
        return struct.pack("<BIHI", 4, len(content) + 6, tag, stream) + content

    def header(kind, n, rate, format, desc=""):
        return (
            f"<info><name>Jane Doe</name><type>{kind}</type><channel_count>{n}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><channel_format>{format}</channel_format>"
            f"<desc><channels>{desc}</channels></desc></info>"
        ).encode()

    def samples(rows):
        body = b"".join(struct.pack("<Bd", 8, time) + content for time, content in rows)
        return struct.pack("<BI", 4, len(rows)) + body

    desc = "".join(
        f"<channel><label>C{row + 1}</label><unit>millivolts</unit></channel>"
        for row in range(len(values))
    )
    rows = list(zip(stamps, map(np.ndarray.tobytes, values.T.astype("<f8") / 1000), strict=True))
    texts = [(t - marker_offset_s, bytes([1, len(text)]) + text.encode()) for t, text in markers]
    content = b"XDF:" + chunk(2, 1, header("Markers", 1, 0, "string")) + chunk(3, 1, samples(texts))
    content += chunk(2, 2, header("EEG", len(values), 100, "double64", desc))
    for time in (stamps[0], stamps[-1]):
        content += chunk(4, 1, struct.pack("<dd", time - marker_offset_s, marker_offset_s))
        content += chunk(4, 2, struct.pack("<dd", time, 0))
    content += b"".join(chunk(3, 2, samples(rows[i : i + 100])) for i in range(0, len(rows), 100))
    path.write_bytes(content)
    return path


def write_bids(root):
    """A dataset whose recording, which is returned, inherits from the root."""
    folder = root / "sub-01/ses-a/eeg"
    folder.mkdir(parents=True)
    sidecars = {
        root / "dataset_description.json": "{}",
        root / "task-odd_eeg.json": '{"PowerLineFrequency": 60, "EEGReference": "placed on FCz"}',
        folder / "sub-01_ses-a_task-odd_eeg.json": '{"PowerLineFrequency": 50}',
        folder / "sub-01_ses-a_task-odd_channels.tsv": (
            "name\ttype\tunits\tstatus\nCz\tEEG\tµV\tgood\nFz\tEEG\tµV\tbad\nX1\tVEOG\tmV\tn/a\n"
        ),
        folder / "sub-01_ses-a_space-CTF_electrodes.tsv": (
            "name\tx\ty\tz\nCz\t0.0\t1.5\t9.5\nFz\t6.5\t0.0\t7.0\nX1\tn/a\tn/a\tn/a\n"
        ),
        folder / "sub-01_ses-a_space-CTF_coordsystem.json": '{"EEGCoordinateSystem": "CTF"}',
        folder / "sub-01_ses-a_task-odd_events.tsv": (
            "onset\tduration\ttrial_type\tvalue\trt\n0.5\t0\ttarget\t1\t0.35\n"
            "1.25\tn/a\tn/a\t2\tn/a\n2.0\t0.5\tBAD_cough\tn/a\tn/a\n"
        ),
    }
    for path, text in sidecars.items():
        path.write_text(text, encoding="utf-8")
    signals = list(zip(["Cz", "Fz", "X1"], wander(3, 300), strict=True))
    path = folder / "sub-01_ses-a_task-odd_eeg.edf"
    return write_edf(path, signals, 3, unit=b"", notes=[(0.5, "S1")])
