"""`rank`: whole recipes on the same planted copies of a recording.

The recording is no truth, since it has artefacts of its own. So each recipe's result on a planted
copy is set against its own result on the original, in which it may remove what it likes. That
alone would favour a recipe that removes everything, so two more losses are added: what it
changes where the original was quiet, and the good epochs that it rejects.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.signal import detrend, resample_poly
from scipy.signal.windows import tukey

from eegret import __version__
from eegret.arrays import BoolArray, IntArray
from eegret.cleaning import Cleaned, clean
from eegret.engine.starting import require_cleanable
from eegret.errors import EegretError, TuningError
from eegret.progress import Progress, silent
from eegret.reading.recording import Recording
from eegret.recipes import builtin_recipes, complete, load_recipe
from eegret.recipes.recipe import Recipe
from eegret.signals import Signal
from eegret.simulation import Share, Simulation
from eegret.tuning.counting import WIDESPREAD, share_of
from eegret.tuning.plantings import KINDS, Planting, require_plantings, run_on
from eegret.tuning.results import Ranking, Standing
from eegret.tuning.suspects import Suspects
from eegret.tuning.ticks import per_epoch
from eegret.wording import listing

PLANTINGS = 3
_BAND_HZ = (2.0, 40.0)
_BRAIN_HZ = (4.0, 15.0)
"""Above most of the eyes' power and below most of the muscles', which a recipe may rightly take."""
_QUIETEST = 0.25


def rank(
    recording: Recording,
    recipes: Sequence[str | Path | Recipe] | None = None,
    *,
    plantings: int = PLANTINGS,
    seed: int = 0,
    progress: Progress | None = None,
    scratch: Path | None = None,
) -> Ranking:
    """Order recipes, by default the built-in ones, by their loss on planted artefacts.

    The loss is the artefact left, plus the signal changed, plus the good epochs lost. A recipe
    that fails is listed last, with its error. The other parameters are as for `sweep`.
    """
    given = list(builtin_recipes()) if recipes is None else recipes
    chosen = [complete(one) if isinstance(one, Recipe) else load_recipe(one) for one in given]
    require_distinct(chosen)
    require_plantings(plantings)
    require_cleanable(recording)
    tell = progress or silent
    # A recipe seeks mains only where the recording had some.
    kinds = tuple(kind for kind in KINDS if kind != "mains" or recording.line_freq)
    done, total = count(), (plantings + 1) * len(chosen)
    errors: dict[str, str] = {}

    def clean_all(copy: Recording, label: str) -> Iterator[tuple[str, Cleaned]]:
        for recipe in chosen:
            tell(f"{label}: {recipe.name}", next(done) / total)
            peeks = recipe.peeks.model_copy(update={"count": 0})
            try:
                if recipe.name not in errors:
                    run = run_on(copy, recipe.model_copy(update={"peeks": peeks}), scratch)
                    yield recipe.name, clean(run)
            except EegretError as error:
                step = f", in the step {error.step}" if error.step else ""
                errors[recipe.name] = f"{label}{step}: {error}"

    tell("Looking for the recording's own artefacts", 0)
    suspects = Suspects.of(recording)
    entries = {
        name: _Entry.of(cleaned, suspects)
        for name, cleaned in clean_all(recording, "The recording as it is")
    }
    for number in range(plantings):
        planting = Planting.into(recording, kinds, seed + number)
        for name, cleaned in clean_all(planting.recording, f"Planting {number + 1} of {plantings}"):
            if np.intersect1d(cleaned.kept_epochs, entries[name].kept).size:
                entries[name].add(cleaned, planting.truth)
            else:
                errors[name] = "It keeps no epoch both with and without the planted artefacts."

    standings = [entry.standing(name) for name, entry in entries.items() if name not in errors]
    standings.sort(key=lambda one: one.loss)
    return Ranking(
        version=__version__,
        plantings=plantings,
        seed=seed,
        planted=kinds,
        suspect_channels=tuple(np.array(suspects.names)[suspects.channels].tolist()),
        suspect_time=float(suspects.time.mean()),
        remarks=tuple(_remarks(standings)),
        standings=(*standings, *(Standing(recipe=n, error=error) for n, error in errors.items())),
    )


def require_distinct(recipes: Sequence[Recipe]) -> None:
    names = [recipe.name for recipe in recipes]
    if not names:
        raise TuningError("There is no recipe to rank. Name at least one.")
    if twice := [name for name in names if names.count(name) > 1]:
        raise TuningError(f"Two of the recipes are named {twice[0]}. Rename one, or leave it out.")


@dataclass
class _Entry:
    """A recipe's result on the original, and its figures on the plantings so far."""

    rows: IntArray
    """Of the channels that are not suspect. Nothing is measured on the others."""
    kept: IntArray
    spectra: NDArray[Any]
    """Of the kept epochs."""
    signal: float
    """The original's power in its quiet epochs."""
    changed: float
    sound: BoolArray
    """The whole epochs in which the original has no widespread artefact."""
    left: list[float] = field(default_factory=list)
    lost: list[float] = field(default_factory=list)
    bad_channels: Share = field(default_factory=Share)
    good_channels: Share = field(default_factory=Share)
    bad_epochs: Share = field(default_factory=Share)

    @classmethod
    def of(cls, cleaned: Cleaned, suspects: Suspects) -> Self:
        base, kept, whole = cleaned.run.base, cleaned.kept_epochs, cleaned.run.whole_epochs
        places, rows = suspects.rows_in(base)
        if (is_sound := ~suspects.channels[places]).sum() > 1:
            places, rows = places[is_sound], rows[is_sound]
        bursts = per_epoch(suspects.cells[places] | suspects.missing, base)
        unrest = bursts.sum(axis=0)[whole]
        quiet = whole[unrest <= np.quantile(unrest, _QUIETEST)]

        ratio = Fraction(base.sfreq / suspects.sfreq).limit_denominator(10_000).as_integer_ratio()
        signal = resample_poly(suspects.signal[places], *ratio, axis=1, padtype="edge")
        signal = np.pad(signal, [(0, 0), (0, 1)], mode="edge")
        cut = (signal[None, :, slice(*base.epochs.extent(epoch))] for epoch in quiet)
        original, spectra = _spectra(cut, base), _cleaned_spectra(cleaned, kept, rows)

        hz = base.epochs.frequencies[_within(base.epochs.frequencies, _BAND_HZ)]
        before = original[np.isin(quiet, kept)][..., _within(hz, _BRAIN_HZ)]
        after = spectra[np.isin(kept, quiet)][..., _within(hz, _BRAIN_HZ)]
        changed = _power(after - before) / _power(before) if before.size else 1.0
        sound = (bursts > 0).mean(axis=0) <= WIDESPREAD
        sound &= np.isin(np.arange(len(sound)), whole)
        return cls(rows, kept, spectra, _power(original), changed, sound)

    def add(self, cleaned: Cleaned, truth: Simulation) -> None:
        base, rejected = cleaned.run.base, cleaned.rejected
        both = np.intersect1d(cleaned.kept_epochs, self.kept)
        change = _cleaned_spectra(cleaned, both, self.rows) - self.spectra[np.isin(self.kept, both)]
        self.left.append(_power(change) / self.signal)

        is_bad = truth.bad_epochs(base.epochs.starts / base.sfreq, base.epochs.length / base.sfreq)
        lost = rejected.epochs[self.sound & ~is_bad]
        self.lost.append(float(lost.mean()) if lost.size else 0.0)
        self.bad_epochs += share_of(rejected.epochs[self.sound & is_bad])
        is_faulty = np.isin([base.layout.names[row] for row in self.rows], [*truth.bad_channels])
        self.bad_channels += share_of(rejected.channels[self.rows[is_faulty]])
        self.good_channels += share_of(~rejected.channels[self.rows[~is_faulty]])

    def standing(self, name: str) -> Standing:
        return Standing(
            recipe=name,
            artefact_left=float(np.mean(self.left)),
            signal_changed=self.changed,
            good_epochs_lost=float(np.mean(self.lost)),
            losses=tuple((np.add(self.left, self.lost) + self.changed).tolist()),
            bad_channels_found=self.bad_channels,
            good_channels_kept=self.good_channels,
            bad_epochs_rejected=self.bad_epochs,
        )


def _cleaned_spectra(cleaned: Cleaned, epochs: IntArray, rows: IntArray) -> NDArray[Any]:
    batches = (batch[:, rows] for batch in cleaned.potentials.batches(epochs))
    return _spectra(batches, cleaned.run.base)


def _spectra(batches: Iterator[NDArray[Any]], base: Signal) -> NDArray[Any]:
    """Fourier weights from 2 to 40 Hz in the average reference, (epochs, channels, weights)."""
    taper, within = tukey(base.epochs.length, 0.25), _within(base.epochs.frequencies, _BAND_HZ)
    referred = (detrend(batch - batch.mean(axis=1, keepdims=True)) for batch in batches)
    return np.concatenate([np.fft.rfft(batch * taper)[..., within] for batch in referred])


def _within(hz: NDArray[Any], band: tuple[float, float]) -> BoolArray:
    return np.asarray((hz >= band[0]) & (hz <= band[1]))


def _power(spectra: NDArray[Any]) -> float:
    return float(np.mean(np.abs(spectra) ** 2))


def _remarks(standings: Sequence[Standing]) -> Iterator[str]:
    if not standings:
        return
    first = standings[0]
    if len(first.losses) == 1:
        yield "One planting is one draw. Use several before you rely on the order."
    if rivals := [o.recipe for o in standings[1:] if np.less_equal(o.losses, first.losses).any()]:
        yield (
            f"First place is not sure: {listing(rivals, most=20)} did as well as {first.recipe}, "
            "or better, in at least one planting."
        )
    if first.loss >= 1:
        yield "Even the least loss is as large as the signal, so no recipe here does well."
