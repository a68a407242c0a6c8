"""What the batches into one folder were told, so that its summary can cover them all."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, Self

from filelock import FileLock
from pydantic import Field, ValidationError

from eegret.analyses.definitions import Analysis
from eegret.batch.folders import SUMMARY
from eegret.batch.requests import End, Failed, Request, Result
from eegret.batch.study import SummaryPlan
from eegret.exports.decisions import About
from eegret.storage import atomically
from eegret.values import Value, parse_stored

_FILE = "ledger.json"


class Attempt(Value):
    """The last try at one recording."""

    source: str
    about: About
    failure: Literal["failed", "needs_input"] | None = None
    problem: str = ""

    @classmethod
    def of(cls, request: Request, state: Result | Failed) -> Self:
        plan = request.plan
        source = storable(str(plan.sources[0].shown.absolute()))
        if isinstance(state, Result):
            return cls(source=source, about=plan.about)
        failure: Literal["failed", "needs_input"] = "needs_input" if state.question else "failed"
        problem = storable(state.message)
        return cls(source=source, about=plan.about, failure=failure, problem=problem)

    @property
    def has_source(self) -> bool:
        """The file is still there, or the zip that held it."""
        path = Path(self.source)
        return path.exists() or any(parent.is_file() for parent in path.parents)


class Ledger(Value):
    format: Literal[1] = 1
    plan: SummaryPlan = SummaryPlan()
    """Of the last study file."""
    analyses: dict[str, tuple[Analysis, ...]] = Field(default_factory=dict)
    """Each recipe's own, which a run does not store."""
    attempts: dict[str, Attempt] = Field(default_factory=dict)
    """By the recording's folder."""

    @classmethod
    def read(cls, out: Path) -> Self:
        try:
            return parse_stored(cls, (work_folder(out) / _FILE).read_bytes(), name=str(out))
        except (FileNotFoundError, ValidationError):
            return cls()


def work_folder(out: Path) -> Path:
    return out / SUMMARY / ".work"


@contextmanager
def locked(out: Path, name: str) -> Iterator[None]:
    """Batches may run into one folder at the same time."""
    work_folder(out).mkdir(parents=True, exist_ok=True)
    with FileLock(work_folder(out) / f"{name}.lock"):
        yield


def record(out: Path, ends: Sequence[End], plan: SummaryPlan | None) -> None:
    """Add a batch's ends, and the `plan` of its study file if it had one."""
    attempts = {storable(request.folder.name): Attempt.of(request, end) for request, end in ends}
    recipes = (request.plan.task.recipe for request, _ in ends)
    analyses = {r.name: r.analyses for r in recipes if r}
    with locked(out, "ledger"), atomically(work_folder(out) / _FILE) as staged:
        earlier = Ledger.read(out)
        ledger = Ledger(
            plan=plan or earlier.plan,
            analyses={**earlier.analyses, **analyses},
            attempts=earlier.attempts | attempts,
        )
        staged.write_text(ledger.model_dump_json(), encoding="utf-8")


def storable(text: str) -> str:
    """A file's name may hold bytes that are no Unicode."""
    return text.encode(errors="backslashreplace").decode()
