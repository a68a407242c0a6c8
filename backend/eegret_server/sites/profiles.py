"""The profile under which a recording is read: its site's, with its own answers on top."""

from collections.abc import Iterable

from eegret.sites import SiteProfile
from eegret_server.sites.models import SiteRow
from eegret_server.uploads.models import SourceRow


def profile_for(site: SiteRow, sources: Iterable[SourceRow]) -> SiteProfile:
    profile = SiteProfile.model_validate(site.profile)
    for source in sources:
        profile = profile.under(SiteProfile.model_validate(source.answers))
    return profile


def without(profile: SiteProfile, other: SiteProfile) -> SiteProfile:
    """A profile, less whatever `other` would replace in it."""
    stated = {name: value for name, value in other if value}
    if other.cap or other.positions:
        stated |= {"cap": None, "positions": None}
    kept = {name: value for name, value in profile if name not in stated}
    for name, value in stated.items():
        if isinstance(value, dict):
            labels = {label.casefold() for label in value}
            own = getattr(profile, name).items()
            kept[name] = {label: v for label, v in own if label.casefold() not in labels}
    return SiteProfile(**kept)
