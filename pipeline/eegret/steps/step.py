"""The kinds of step. A step's fields are its parameters."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import ClassVar, Literal

from pydantic import Field

from eegret.arrays import FloatArray
from eegret.chain import Operation
from eegret.decisions import Criterion, Decision, Kind
from eegret.reading.recording import Recording
from eegret.signals import Signal
from eegret.steps.context import Context, NotApplicableError, Report
from eegret.steps.training import Training
from eegret.values import Value

__all__ = [
    "APP",
    "CTAP",
    "Context",
    "Decomposer",
    "Detector",
    "NotApplicableError",
    "Repair",
    "Reshape",
    "Step",
    "Transform",
]

APP = "da Cruz et al. (2018)"
CTAP = "Cowley et al. (2017)"


class Step(Value):
    name: ClassVar[str]
    """As a recipe spells it."""
    title: ClassVar[str]
    """What it does, as an imperative."""
    kind: ClassVar[Literal["transform", "detect", "decompose", "repair"]]
    citation: ClassVar[str] = ""
    needs_decomposition: ClassVar[bool] = False

    @abstractmethod
    def describe(self) -> str:
        """A sentence for a methods section."""


class Reshape(Step):
    """Changes the rate or the channels while the recording is read, so it comes first."""

    kind = "transform"

    @abstractmethod
    def reshape(self, recording: Recording, report: Report) -> Recording: ...


class Transform(Step):
    """Changes the base, in a way that no decision affects. Its fields are its parameters.

    Attributes
    ----------
    name
        As a recipe spells it.
    title
        What it does, as an imperative.
    citation
        Its source, if it has one.
    linear
        A linear filter commutes with interpolation, references and removal, so may follow them.

    Methods
    -------
    describe()
        A sentence for a methods section.
    transform(context)
        Rewrite `context.base` in place, and return it.
    """

    kind = "transform"
    linear: ClassVar[bool] = False

    @property
    def on_copy(self) -> bool:
        """Whether it changes only the training copy, which detectors and decompositions see."""
        return False

    @abstractmethod
    def transform(self, context: Context) -> Signal:
        """Rewrite `context.base` in place, and return it."""


class Detector(Step):
    """Returns decisions, and never touches the signal. Its fields are its parameters.

    It scores rejected items too, against thresholds that come from the kept ones.

    Attributes
    ----------
    name
        As a recipe spells it.
    title
        What it does, as an imperative.
    citation
        Its source, if it has one.
    judges
        The kind of its targets.
    criteria
        What each criterion of its evidence measures, by a name that no other step uses.
    needs_decomposition
        True if it judges components.

    Methods
    -------
    describe()
        A sentence for a methods section.
    detect(context)
        A `Decision.weigh` for each item.
    """

    kind = "detect"
    judges: ClassVar[Kind]
    criteria: ClassVar[dict[str, Criterion]] = {}

    advisory: bool = False
    """Show the evidence to the reviewer, and reject nothing."""

    @abstractmethod
    def detect(self, context: Context) -> Iterable[Decision]: ...


class Decomposer(Step):
    """Fits components. Its fields are its parameters.

    Attributes
    ----------
    name
        As a recipe spells it.
    title
        What it does, as an imperative.
    citation
        Its source, if it has one.

    Methods
    -------
    describe()
        A sentence for a methods section.
    unmix(context, training)
        The matrix that turns the whitened training data into components.
    """

    kind = "decompose"

    channels: Literal["scalp", "all"] = "scalp"
    """With `all`, the EOG and the mastoids are decomposed and cleaned too."""
    train_on: Literal["epochs", "continuous"] = "epochs"
    """The kept epochs, or all the time that is not rejected."""
    highpass_hz: float | None = Field(default=None, gt=0, le=8)
    """Leave slower activity out of the fit, and only of the fit."""
    lowpass_hz: float | None = Field(default=None, ge=15)
    """Leave faster activity out of the fit, which then needs fewer samples and less time."""
    max_length_s: float | None = Field(default=None, ge=10)
    """Of a longer recording, fit on this much, spread evenly over it."""
    max_components: int | None = Field(default=None, ge=2)
    """Keep only this many principal components. By default as many as the rank allows."""
    samples_per_weight: float = Field(default=1.0, ge=1)
    """Fit so few components that each weight has this many samples. 20 to 30 is often advised."""
    only_if_changed: bool = False
    """Skip the fit if nothing was rejected or repaired since the last decomposition."""

    @abstractmethod
    def unmix(self, context: Context, training: Training) -> FloatArray:
        """The matrix that turns the whitened training data into components."""

    @property
    def data(self) -> str:
        """What is decomposed, for `describe`."""
        data = "kept epochs" if self.train_on == "epochs" else "kept continuous data"
        details = ["with any EOG and mastoids"] * (self.channels == "all")
        details += [f"above {self.highpass_hz:g} Hz"] if self.highpass_hz else []
        details += [f"below {self.lowpass_hz:g} Hz"] if self.lowpass_hz else []
        details += [f"at most {self.max_length_s:g} s"] if self.max_length_s else []
        return f"The {data}" + f" ({', '.join(details)})" * bool(details)


class Repair(Step):
    """Adds an operation to the chain."""

    kind = "repair"
    repairs: ClassVar[tuple[Kind, ...]] = ()
    is_local: ClassVar[bool] = False
    """It acts on some stretches of time only, so no filter can be moved ahead of it."""
    is_last: ClassVar[bool] = False

    @abstractmethod
    def operation(self, context: Context) -> Operation: ...
