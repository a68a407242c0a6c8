from functools import partial
from typing import Literal

from pydantic import Field

from eegret.arrays import FloatArray
from eegret.numerics.detrending import Basis, mains_basis, robust_detrend
from eegret.signals import Signal
from eegret.steps.step import Context, Transform
from eegret.steps.transforms.mains import mains_lines
from eegret.wording import counted


class RobustDetrend(Transform):
    """Subtracts from each channel a slow trend, or the mains, fitted past its glitches.

    Unlike a filter, it does not ring around a glitch.
    """

    name = "robust_detrend"
    title = "Detrend robustly"
    citation = "de Cheveigné and Arzounian (2018)"

    basis: Literal["polynomials", "sinusoids", "mains"] = "polynomials"
    """What is fitted. `mains` takes off the line and its harmonics alone; give it about 4 s."""
    order: int = Field(default=3, ge=0, le=50)
    """The highest polynomial, the most cycles in a window, or how many harmonics join the mains."""
    window_s: float | None = Field(default=20.0, ge=0.5)
    """Half-overlapping windows of this length are fitted and blended. Unset, there is one fit."""
    first_order: int | None = Field(default=None, ge=0, le=50)
    """A polynomial of this order comes first, to mask glitches that a high order would follow."""
    threshold_sd: float = Field(default=3.0, ge=1, le=20)
    """Samples this far from the fit are left out of the next one."""
    max_fits: int = Field(default=4, ge=1, le=20)
    """With 1, no sample is left out."""

    def describe(self) -> str:
        fitted = {
            "polynomials": f"A polynomial of order {self.order}",
            "sinusoids": f"A sum of sinusoids of up to {self.order} cycles",
            "mains": f"A sum of sinusoids at the mains and up to {self.order} harmonics",
        }[self.basis]
        where = f" in half-overlapping {self.window_s:g} s windows" if self.window_s else ""
        return self._sentence(fitted, where)

    def _sentence(self, fitted: str, where: str) -> str:
        first = "" if self.first_order is None else f" or from one of order {self.first_order}"
        return (
            f"{fitted} was fitted to each channel{where} and subtracted, in up to {self.max_fits} "
            f"fits that left out samples over {self.threshold_sd:g} SD from the fit{first}."
        )

    def transform(self, context: Context) -> Signal:
        base = context.base
        basis = self._mains(base) if self.basis == "mains" else self.basis
        window = round(self.window_s * base.sfreq) if self.window_s else None
        full_length = window or max(stop - start for start, stop in base.timeline.pieces())
        fit = partial(
            robust_detrend,
            threshold=self.threshold_sd,
            max_fits=self.max_fits,
            window_samples=window,
        )

        def lowered(order: int, length: int) -> int:
            # At the full order, the trend of a short piece between breaks would follow its EEG.
            return round(min(1, length / full_length) * order)

        def detrend(piece: FloatArray) -> FloatArray:
            length, mask = piece.shape[1], None
            if (first := self.first_order) is not None:
                mask = fit(piece, order=max(lowered(first, length), min(1, first))).mask
            if self.basis == "mains":
                return fit(piece, mask, basis=basis, keep_level=True).signal
            if order := lowered(self.order, length):
                return fit(piece, mask, basis=basis, order=order).signal
            return fit(piece, mask, order=min(1, self.order)).signal

        base.rewrite_channels(detrend)
        lengths = [stop - start for start, stop in base.timeline.pieces()]
        orders = [lowered(self.order, length) for length in lengths]
        self._note_short_pieces(context, lengths, orders)
        return base

    def _note_short_pieces(self, context: Context, lengths: list[int], orders: list[int]) -> None:
        """Say where pieces were too short for what `describe` claims."""
        if self.basis == "polynomials":
            orders = [max(order, min(1, self.order)) for order in orders]
        short = [(n, order) for n, order in zip(lengths, orders, strict=True) if order < self.order]
        if not short or self.basis == "mains":
            if self.window_s and max(lengths) < self.window_s * context.base.sfreq:
                whole = self.model_copy(update={"window_s": None}).describe()
                context.description = f"{whole} Each unbroken piece of signal was fitted whole."
            return
        low, high = (self._trend(pick(order for _, order in short)) for pick in (min, max))
        fitted = low if low == high else f"from {low} up to {high}"
        pieces = (
            f"{counted(len(short), 'piece')} of signal of up to "
            f"{max(short)[0] / context.base.sfreq:.3g} s"
        )
        share = sum(length for length, _ in short) / sum(lengths)
        if share < 1:
            context.description = f"{self.describe()} In {pieces}, the trend was only {fitted}."
        else:
            context.description = self._sentence(f"A trend ({fitted})", f" in each of {pieces}")
        context.note(
            "short_pieces",
            f"In {pieces} ({share:.0%} of the time), the trend was only {fitted}, and not "
            f"{self._trend(self.order)}, which would have followed the EEG. Some drift may be "
            "left there. Where you can, detrend the continuous recording.",
        )

    def _trend(self, order: int) -> str:
        if self.basis == "sinusoids" and order:
            return f"sinusoids of up to {counted(order, 'cycle')}"
        return f"a polynomial of order {order}" if order > 1 else "a line"

    def _mains(self, base: Signal) -> Basis:
        lines = mains_lines(base)
        return partial(mains_basis, sfreq=base.sfreq, lines_hz=lines[: 1 + self.order])
