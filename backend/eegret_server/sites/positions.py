"""Where electrodes are: built-in caps, and the text of position files."""

from eegret.reading.caps import cap_named, cap_titles
from eegret.reading.position_files import parse_positions
from eegret.sites import SiteProfile
from eegret_server.errors import InvalidError
from eegret_server.schemas import Items
from eegret_server.sites.schemas import CapName, Positions, PositionsFile


def list_caps() -> Items[CapName]:
    return Items(items=[CapName(name=name, title=title) for name, title in cap_titles().items()])


def parse_file(file: PositionsFile) -> Positions:
    return Positions(positions=parse_positions(file.text, file.file_name))


def check_cap(profile: SiteProfile) -> None:
    """Only built-in names count: a path is never opened."""
    if profile.cap and profile.positions:
        raise InvalidError("A profile has a cap or positions. Give only one of them.")
    if profile.cap:
        cap_named(profile.cap)
