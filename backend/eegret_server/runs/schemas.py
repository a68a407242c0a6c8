from typing import Literal

from pydantic import BaseModel

from eegret.measures import Measures


class StoredMeasures(BaseModel):
    """Quality figures, GFP and spectra as the database holds them."""

    format: Literal[1] = 1
    measures: Measures
