import pytest

from eegret.analyses.analysing import analyse


@pytest.fixture
def analysed(tmp_path):
    """`analyse`, always in the same folder."""
    return lambda analysis, cases, **options: analyse(analysis, cases, tmp_path / "kept", **options)
