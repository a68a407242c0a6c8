"""`DIR/summary/`: the study's summary, over every recording in `DIR`."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from eegret.analyses.definitions import Analysis
from eegret.batch.cases import Folders, read_folders
from eegret.batch.folders import SUMMARY
from eegret.batch.ledger import Ledger, locked, work_folder
from eegret.batch.receipts import checksum, file_checksum
from eegret.caching import code_fingerprint
from eegret.errors import EegretError
from eegret.progress import Progress
from eegret.storage import atomically
from eegret.summaries import SummaryDocument, write_summary
from eegret.summaries.documents import DOCUMENT


def summarise(out: Path, progress: Progress) -> SummaryDocument:
    """Write it, unless it is whole and was made from the same."""
    folder, stamp = out / SUMMARY, work_folder(out) / "made-from"
    with locked(out, "summary"):
        ledger = Ledger.read(out)
        found, plan = read_folders(out, ledger), ledger.plan
        analyses = _with_those_of_recipes(plan.analyses, found, ledger)
        facts = [case.facts for case in found.cases]
        inputs = (facts, found.checksums, found.absent, found.notes, analyses, plan.by_hand)
        made_from = checksum(code_fingerprint(), plan.title, inputs)
        with suppress(OSError, EegretError):
            document = SummaryDocument.load(folder)
            if stamp.read_bytes() == _stamp(made_from, folder, document):
                return document

        document = write_summary(
            found.cases,
            analyses,
            folder,
            title=plan.title,
            by_hand=plan.by_hand,
            absent=found.absent,
            notes=found.notes,
            measures_of=found.measures_of,
            work=work_folder(out),
            progress=progress,
        )
        with atomically(stamp) as staged:
            staged.write_bytes(_stamp(made_from, folder, document))
    return document


def _stamp(made_from: str, folder: Path, document: SummaryDocument) -> bytes:
    """Files go by their size and date, since single trials are too large to read again."""
    files = [(folder / file.path).stat() for file in document.files]
    dated = [(file.st_size, file.st_mtime_ns) for file in files]
    return checksum(made_from, file_checksum(folder / DOCUMENT), dated).encode()


def _with_those_of_recipes(
    own: Sequence[Analysis], found: Folders, ledger: Ledger
) -> list[Analysis]:
    """A recipe's analysis is of the tasks that it cleaned. The study's namesake outranks it."""
    tasks = defaultdict[str, set[str | None]](set)
    for case in found.cases:
        tasks[found.recipes[case.facts.recording]].add(case.facts.task)
    carriers = defaultdict[Analysis, list[str]](list)
    for recipe in tasks:
        for analysis in ledger.analyses.get(recipe, ()):
            if analysis.stem not in (one.stem for one in own):
                carriers[analysis].append(recipe)

    analyses, stems = list(own), Counter(analysis.stem for analysis in carriers)
    for analysis, recipes in carriers.items():
        changes: dict[str, object] = {}
        cleaned = {task for recipe in recipes for task in tasks[recipe]}
        if not analysis.tasks and len(recipes) < len(tasks) and None not in cleaned:
            changes["tasks"] = tuple(sorted(filter(None, cleaned)))
        if stems[analysis.stem] > 1:
            changes["name"] = f"{recipes[0]}: {analysis.name}"[:200]
        analyses.append(analysis.model_copy(update=changes))
    return analyses
