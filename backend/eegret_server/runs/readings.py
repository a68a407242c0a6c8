"""The settings under which a run's sources were read. A recording's own may change later."""

from typing import Self

from eegret.sites import SiteProfile
from eegret.tasks import Part
from eegret.values import Value
from eegret_server.recordings.models import RecordingRow
from eegret_server.sites.profiles import profile_for


class ReadingSettings(Value):
    profile: SiteProfile
    part: Part | None

    @classmethod
    def of(cls, recording: RecordingRow) -> Self:
        """As they stand now."""
        return cls(profile=profile_for(recording.site, recording.sources), part=recording.task.part)
