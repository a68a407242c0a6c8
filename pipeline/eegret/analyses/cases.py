"""A recording as a study's results see it, whether it lies in a server, a folder or a release."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from eegret.cleaning import Cleaned
from eegret.errors import AnalysisError
from eegret.measures.results import Rating
from eegret.values import Value


class CaseFacts(Value):
    recording: str
    """Its code on a server, and its folder's name from `eegret run`. No two are the same."""
    participant: str | None = None
    """Within its site. A recording with none counts as a participant of its own."""
    site: str | None = None
    session: str | None = None
    task: str | None = None
    group: str | None = None
    verdict: Rating
    """The signer's, or else the machine's rating."""
    checked: Literal["signed", "accepted", "unsigned"] = "unsigned"
    """By a person, by the machine under the study's supervision, or by neither."""


@dataclass(frozen=True)
class Case:
    """One recording of a study. It holds no signal, so that a study of any size is a list of these.

    Attributes
    ----------
    facts
        Whose it is.
    reviewed
        Opens its final review, as `lambda: eegret.clean(eegret.Run.load(folder), overrides)` does.
    machine
        Opens it as the machine alone left it, before any rerun. None if nobody changed a thing.
    others
        Opens its runs of other recipes, by their names, which are drawn over the reviewed one.
    """

    facts: CaseFacts
    reviewed: Callable[[], Cleaned]
    machine: Callable[[], Cleaned] | None = None
    others: Mapping[str, Callable[[], Cleaned]] = field(default_factory=dict)


def require_own_names(plural: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise AnalysisError(f"{count} {plural} are named {name}. Give each its own name.")
