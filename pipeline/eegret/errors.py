"""Errors whose messages are for researchers: each names a cause and a remedy."""

__all__ = [
    "AnalysisError",
    "EegretError",
    "NeedsInputError",
    "OverrideError",
    "ReadError",
    "RecipeError",
    "ReleaseError",
    "SimulationError",
    "StepError",
    "StopRuleWarning",
    "TuningError",
]


class EegretError(Exception):
    """Base of every error that Eegret raises on purpose.

    Attributes
    ----------
    step
        The name of the recipe's step in which it arose, if any.
    """

    step: str | None = None


class ReadError(EegretError):
    """A file cannot be read, or holds nothing that can be cleaned."""


class NeedsInputError(EegretError):
    """A recording can be cleaned once its owner has answered a question."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message)
        self.code = code
        """The reason. Recordings that are held for the same one can share an answer."""


class RecipeError(EegretError):
    """A recipe, or a setting that completes one, is wrong."""


class StepError(EegretError):
    """A step failed in a way that nobody foresaw. The cause is chained."""


class OverrideError(EegretError):
    """An override cannot be applied to this run."""


class AnalysisError(EegretError):
    """An analysis is wrongly defined, or cannot be made of these recordings."""


class SimulationError(EegretError):
    """A simulation cannot be made or scored as asked."""


class TuningError(EegretError):
    """A sweep or a ranking cannot be made as asked."""


class ReleaseError(EegretError):
    """A release cannot be written or opened, or does not fit its sources."""


class StopRuleWarning(UserWarning):
    """The recipe's method would have given up on this recording."""
