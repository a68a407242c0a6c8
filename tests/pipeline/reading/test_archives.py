import io
import stat
import zipfile

import pytest

from eegret.errors import EegretError, ReadError
from eegret.limits import Limits
from eegret.reading.archives import unpack


def zipped(*members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members:
            archive.writestr(name, data)
    return content.getvalue()


def unpacked(folder, content, **limits):
    (folder / "a.zip").write_bytes(content)
    return list(map(str, unpack(folder / "a.zip", folder / "out", Limits(**limits))))


def test_members_keep_their_folders_and_an_inner_archive_becomes_one(tmp_path):
    inner = zipped(("b.edf", b"inner"))
    content = zipped(("d/", b""), ("d\\ü.edf", b"1"), ("d/in.zip", inner), ("__MACOSX/._x", b""))
    assert unpacked(tmp_path, content) == ["d/in.zip/b.edf", "d/ü.edf"]
    assert (tmp_path / "out/d/in.zip/b.edf").read_bytes() == b"inner"
    assert sorted(file.name for file in (tmp_path / "out/d").iterdir()) == ["in.zip", "ü.edf"]


def test_a_link_becomes_a_plain_file(tmp_path):
    link = zipfile.ZipInfo("a.edf")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    unpacked(tmp_path, zipped((link, "../a.zip")))
    assert (tmp_path / "out/a.edf").read_text() == "../a.zip"


@pytest.mark.parametrize(
    ("content", "limits", "cause"),
    [
        *((zipped(("a", b""), (n, b"")), {}, "leads out") for n in ("../x", "..\\x", "C:/x", "/x")),
        (zipped(("a/b", b"1"), ("a//b", b"2")), {}, "two files named b"),
        (zipped(("a", bytes(10**6))), {"max_archive_gb": 1e-4}, "EEGRET_MAX_ARCHIVE_GB"),
        (zipped(("a.zip", zipped(("a", bytes(10**6))))), {"max_archive_gb": 1e-4}, "ARCHIVE_GB"),
        (zipped(("a", b""), ("b", b"")), {"max_archive_files": 1}, "EEGRET_MAX_ARCHIVE_FILES"),
        (zipped(("a.zip", zipped(("b", b"")))), {"max_archive_depth": 1}, "MAX_ARCHIVE_DEPTH"),
        (zipped(("a", b"text"))[:-30], {}, "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refused_archive_leaves_nothing_behind(tmp_path, content, limits, cause):
    with pytest.raises(ReadError, match=cause):
        unpacked(tmp_path, content, **limits)
    assert [file.name for file in tmp_path.iterdir()] == ["a.zip"]


@pytest.mark.parametrize("text", ["many", "0", "2.5", "inf"])
def test_a_wrong_limit_names_its_variable(monkeypatch, text):
    monkeypatch.setenv("EEGRET_MAX_ARCHIVE_DEPTH", text)
    with pytest.raises(EegretError, match="EEGRET_MAX_ARCHIVE_DEPTH must be a whole number"):
        Limits.from_environment()
