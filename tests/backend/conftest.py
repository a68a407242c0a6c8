from tests.backend.fixtures import *  # noqa: F403
from tests.backend.furnishing import furnish  # noqa: F401
