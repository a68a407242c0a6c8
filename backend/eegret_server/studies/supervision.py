"""Which recordings a study puts before a person."""

import hashlib
from collections.abc import Mapping
from typing import Any, Literal, Protocol

from pydantic import ConfigDict, Field

from eegret.measures.rating import Cutoffs
from eegret_server.schemas import Body

Reason = Literal["everything", "rating", "time_kept", "audit", "limits"]


class Rated(Protocol):
    """What supervision needs of a run."""

    @property
    def recording_id(self) -> str: ...
    @property
    def rating(self) -> str: ...
    @property
    def outside_limits(self) -> bool: ...
    @property
    def figures(self) -> Mapping[str, Any]: ...


class Supervision(Body):
    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    mode: Literal["everything", "doubtful", "automatic"] = Field(
        default="everything",
        description="`doubtful` accepts what the machine rates good, but for the audit. In every "
        "mode, a run outside its method's limits goes to a person.",
    )
    audit_share: float = Field(
        default=0.1, ge=0, le=1, description="Of the good ones, in the mode `doubtful`."
    )

    def reason(self, run: Rated, cutoffs: Cutoffs) -> Reason | None:
        """Why a person must review this run, or None if the machine accepts it."""
        if run.outside_limits:
            return "limits"
        if self.mode != "doubtful":
            return "everything" if self.mode == "everything" else None
        if run.rating != "good":
            return "rating"
        # The rating is of what is kept, however little that is.
        if cutoffs.rate("time_kept", run.figures["time_kept"]) == "bad":
            return "time_kept"
        return "audit" if _lot(run.recording_id) < self.audit_share else None


def _lot(recording_id: str) -> float:
    """From 0 to 1, and fixed, so that a larger share only adds to the audit."""
    return int.from_bytes(hashlib.sha256(recording_id.encode()).digest()[:6]) / 2**48
