"""The chain: every operation that a decision affects, and its replay over the base."""

from typing import Annotated

from pydantic import Field

from eegret.chain.local import InterpolateCells, TaperJoins
from eegret.chain.spatial import AverageReference, InterpolateChannels, RemoveComponents

Operation = Annotated[
    AverageReference | InterpolateCells | InterpolateChannels | RemoveComponents | TaperJoins,
    Field(discriminator="operation"),
]
