"""A summary's folder. It is drafted aside, so that a failure leaves the earlier one whole."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from eegret.errors import EegretError
from eegret.exports.sheets import Sheet
from eegret.exports.tables import TableFormat, write_sheets
from eegret.findings import Finding
from eegret.storage import atomically
from eegret.summaries.documents import DOCUMENT, SummaryDocument, SummaryFile

_FIRST = ("report.html", "methods.md", "quality.csv", "measures-long.csv")


class Draft:
    """The files of a summary that is being written."""

    def __init__(self, folder: Path, staging: Path) -> None:
        self.root, self.scratch = staging / "files", staging / "scratch"
        self.notes: list[Finding] = []
        self._folder = folder
        self._files: list[SummaryFile] = []

    @property
    def files(self) -> tuple[SummaryFile, ...]:
        """Those of the whole study first."""
        order = {path: place for place, path in enumerate(_FIRST)}

        def place(file: SummaryFile) -> tuple[bool, bool, int]:
            return file.analysis is not None, "/" in file.path, order.get(file.path, len(order))

        return tuple(sorted(self._files, key=place))

    def add(self, file: Path, title: str, analysis: str | None = None) -> str:
        """List a file that was written below `root`, and return its path from there."""
        path, size = file.relative_to(self.root).as_posix(), file.stat().st_size
        self._files.append(SummaryFile(path=path, title=title, analysis=analysis, size_bytes=size))
        return path

    def write_text(self, path: str, title: str, text: str) -> None:
        with atomically(self.root / path) as staged:
            staged.write_text(text, encoding="utf-8", errors="replace")
        self.add(self.root / path, title)

    def write_csvs(
        self, sheets: Sequence[Sheet], folder: Path, analysis: str | None = None
    ) -> dict[str, str]:
        """With their data dictionary. Returns each file's path by its sheet's name."""
        *files, dictionary = write_sheets(sheets, folder, "csv", stem="data")
        paths = {
            sheet.name: self.add(file, sheet.title, analysis)
            for sheet, file in zip(sheets, files, strict=True)
        }
        self.add(dictionary, "The unit and meaning of each column in this folder", analysis)
        return paths

    def write_together(
        self, sheets: Sequence[Sheet], file: Path, title: str, analysis: str | None = None
    ) -> None:
        """In the format of the file's ending."""
        formats: dict[str, TableFormat] = {".xlsx": "xlsx", ".mat": "mat", ".sqlite": "sqlite"}
        with self.unless_refused(file):
            write_sheets(sheets, file.parent, formats[file.suffix], stem=file.stem)
            self.add(file, title, analysis)

    @contextmanager
    def unless_refused(self, file: Path) -> Iterator[None]:
        """A format that cannot hold the data costs only its own file."""
        try:
            yield
        except EegretError as error:
            message = f"{file.relative_to(self.root).as_posix()} was not written. {error}"
            self.notes.append(Finding(code="file_missing", message=message, level="warning"))

    def publish(self, document: SummaryDocument) -> None:
        """The document comes last, so it never lists a file that is not there yet."""
        paths = [file.path for file in document.files]
        for path in set(_listed(self._folder)).difference(paths):
            (self._folder / path).unlink(missing_ok=True)
            for parent in Path(path).parents[:-1]:
                with suppress(OSError):  # It still holds something.
                    (self._folder / parent).rmdir()
        for path in paths:
            (self._folder / path).parent.mkdir(parents=True, exist_ok=True)
            (self.root / path).replace(self._folder / path)
        with atomically(self._folder / DOCUMENT) as staged:
            staged.write_text(document.model_dump_json(), encoding="utf-8")


@contextmanager
def drafting(folder: Path) -> Iterator[Draft]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".writing-", dir=folder) as staging:
            yield Draft(folder, Path(staging))
    except OSError as error:
        name = Path(error.filename2 or error.filename or folder).name
        raise EegretError(
            f"{name} cannot be written: {error.strerror or error}. Close it in other programs, "
            "check that the disk has room, and try again."
        ) from error


def _listed(folder: Path) -> list[str]:
    """The files of the summary that is there now, of whichever version."""
    try:
        paths = [file["path"] for file in json.loads((folder / DOCUMENT).read_bytes())["files"]]
        return [p for p in paths if (folder / p).resolve().is_relative_to(folder.resolve())]
    except (OSError, ValueError, KeyError, TypeError):
        return []
