"""A summary's tables over the whole study."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from eegret.analyses.columns import MEASURES
from eegret.analyses.results import Result, measures_long
from eegret.exports.digests import CaseDigest
from eegret.exports.quality import quality_sheet, statistics_sheet
from eegret.exports.rejections import rejection_sheets
from eegret.exports.sheets import Cell, Column, Sheet
from eegret.findings import Finding
from eegret.summaries.documents import Absent, Preview
from eegret.summaries.folders import Draft

_PREVIEWED_ROWS = 100
_PUBLIC = ("recording", "participant", "site", "condition", "measure", "region", "value", "unit")
_STATUS = (
    Column(
        name="status",
        kind="text",
        meaning="`cleaned`, or else why the row has no figures: failed, needs_input, waiting, "
        "stopped, unfinished, unreadable or unsigned.",
    ),
    Column(name="problem", kind="text", meaning="What went wrong, if it is not cleaned."),
)


def write_study_tables(
    draft: Draft, digests: Sequence[CaseDigest], absent: Sequence[Absent], results: Sequence[Result]
) -> Preview | None:
    """Returns the rejected shares by group, site and recipe, if any recording is cleaned."""
    quality = _with_absent(quality_sheet(digests), absent)
    renamed = _ambiguous_measures(results)
    draft.notes += [
        Finding(
            code="measures_renamed",
            message=f"In measures-long.csv, “{name}: ” stands before that analysis’s measures, "
            "since an earlier one has some of the same name.",
        )
        for name in renamed
    ]
    draft.write_csvs([quality, _public_measures(results, renamed)], draft.root)
    if not digests:
        return None

    rejections, folder = rejection_sheets(digests), draft.root / "cleaning"
    paths = draft.write_csvs(rejections, folder)
    title = "The quality and what was rejected, for Excel"
    draft.write_together([quality, *rejections], folder / "cleaning.xlsx", title)

    features = [quality, *rejections, measures_long(results), statistics_sheet(digests)]
    features += [
        replace(sheet, name=f"{result.summary.analysis.stem}-{sheet.name}")
        for result in results
        for sheet in result.sheets[1:]
    ]
    title = "Every table and the channels’ statistics, as one SQLite database"
    draft.write_together(features, draft.root / "features.sqlite", title)
    return preview(rejections[-1], paths[rejections[-1].name])


def preview(sheet: Sheet, path: str) -> Preview:
    rows = iter(sheet.rows())
    first = tuple(map(tuple, islice(rows, _PREVIEWED_ROWS)))
    return Preview(
        name=sheet.name,
        title=sheet.title,
        columns=tuple(sheet.columns),
        rows=first,
        n_rows=len(first) + sum(1 for _ in rows),
        path=path,
    )


def _with_absent(quality: Sheet, absent: Sequence[Absent]) -> Sheet:
    columns = [*quality.columns, *_STATUS]

    def rows() -> Iterator[Sequence[Cell]]:
        yield from ([*row, "cleaned", None] for row in quality.rows())
        for cells in map(dict, absent):
            yield [cells.get(column.name) for column in columns]

    return replace(quality, columns=columns, rows=rows)


def _public_measures(results: Sequence[Result], renamed: Sequence[str]) -> Sheet:
    whole = measures_long(results)
    columns = {column.name: column for column in whole.columns}

    def rows() -> Iterator[Sequence[Cell]]:
        for cells in _by_name(whole):
            if cells["analysis"] in renamed:
                cells["measure"] = f"{cells['analysis']}: {cells['measure']}"
            yield [cells[name] for name in _PUBLIC]

    title = "Each included recording’s measures, from all analyses"
    return Sheet(MEASURES.name, title, [columns[name] for name in _PUBLIC], rows)


def _ambiguous_measures(results: Sequence[Result]) -> list[str]:
    """The analyses whose rows could be taken for an earlier one's, with no column to tell by."""
    earlier: list[tuple[set[Cell], set[tuple[Cell, Cell]]]] = []
    ambiguous = []
    for result in results:
        recordings, measures = set[Cell](), set[tuple[Cell, Cell]]()
        for cells in _by_name(result.sheets[0]):
            recordings.add(cells["recording"])
            measures.add((cells["measure"], cells["region"]))
        if any(recordings & theirs and measures & taken for theirs, taken in earlier):
            ambiguous.append(result.summary.analysis.name)
        else:
            earlier.append((recordings, measures))
    return ambiguous


def _by_name(sheet: Sheet) -> Iterator[dict[str, Cell]]:
    names = [column.name for column in sheet.columns]
    return (dict(zip(names, row, strict=True)) for row in sheet.rows())
