"""What a test does when the machine lacks something."""

import os

import pytest


def require(available, why):
    """Go on if `available`. Otherwise skip and say why, or fail under CI."""
    if available:
        return
    if os.environ.get("CI"):
        pytest.fail(why)
    pytest.skip(why)
