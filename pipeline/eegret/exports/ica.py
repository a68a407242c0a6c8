"""A run's ICA, with the one signal to which its matrices apply.

That signal is the chain's output just before the components are taken out. A channel rejected
since the fit would leave it a dimension short, and Eegret in effect regresses that channel on the
others. Here the estimate stands in the channel's row, so that a plain unmixing gives the same
sources.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

import mne
import numpy as np
from scipy.io import savemat

from eegret.arrays import BoolArray, FloatArray, IntArray
from eegret.chain import Operation
from eegret.chain.components import FilterComponents, GateComponents, RemoveComponents
from eegret.chain.links import Link, Spatial
from eegret.cleaning import Cleaned

_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Ica:
    name: str
    signal: Cleaned
    """Its sources are `unmixing @ signal[rows]`, in volts."""
    rows: IntArray
    """All that the components are taken from, less the channels that hold a fault."""
    decomposed: BoolArray
    """Which of `rows` are on the scalp or were fitted. Mastoids may be cleaned by regression."""
    unmixing: FloatArray
    mixing: FloatArray
    rejected: BoolArray
    """By component."""
    is_subtracted_whole: bool
    """Otherwise Eegret filtered or gated the rejected components, which no matrix can do."""

    @property
    def is_invertible(self) -> bool:
        """False if an override on an earlier decomposition took a dimension from this one."""
        product = self.unmixing @ self.mixing
        return bool(np.allclose(product, np.eye(len(product)), atol=_TOLERANCE))


class _Estimate(Spatial):
    """Puts its regression on the usable channels in place of each channel lost since a fit."""

    decomposition: str

    def matrix(self, link: Link) -> FloatArray:
        name, matrix = self.decomposition, np.eye(len(link.composed))
        wanted = replace(link.decompositions[name], unmixing=_unrejected(link, name))
        matrix[_lost(link, name)] = wanted.estimator(link.composed, _usable(link, name))
        return matrix


def icas(cleaned: Cleaned) -> Iterator[Ica]:
    """Each decomposition that a repair uses."""
    run, layout, seen = cleaned.run, cleaned.run.base.layout, set[str]()
    for place, operation in enumerate(run.chain):
        if not isinstance(operation, RemoveComponents | FilterComponents | GateComponents):
            continue
        if (name := operation.decomposition) in seen:
            continue
        seen.add(name)
        fit, link = run.decompositions[name], cleaned.replay(run.chain[:place]).end
        lost, usable = _lost(link, name), _usable(link, name)
        as_fitted = link.composed.copy()
        as_fitted[lost] = _unrejected(link, name)
        read = np.concatenate([usable, lost])
        decomposed = np.union1d(link.sound, read)
        rows = np.union1d(decomposed, np.setdiff1d(layout.referenced, layout.scalp))
        chain = (*run.chain[:place], cast(Operation, _Estimate(decomposition=name)))
        yield Ica(
            name=name,
            signal=Cleaned(replace(run, chain=chain), cleaned.overrides),
            rows=rows,
            decomposed=np.isin(rows, decomposed),
            unmixing=fit.estimator(as_fitted, read)[:, rows],
            mixing=as_fitted[rows] @ fit.mixing,
            rejected=link.rejected.components[name],
            is_subtracted_whole=isinstance(operation, RemoveComponents),
        )


def write_matrices(ica: Ica, path: Path) -> None:
    names = ica.signal.run.base.layout.names
    content = {
        "unmixing": ica.unmixing,
        "mixing": ica.mixing,
        "channels": np.array([names[row] for row in ica.rows], dtype=object),
        "rejected": ica.rejected,
    }
    savemat(path, content, oned_as="column")


def write_mne_ica(ica: Ica, info: mne.Info, path: Path) -> None:
    """`info` is that of `ica.signal`.

    MNE takes the unmixing for the pseudoinverse of the mixing, and Eegret's need not be: it reads
    no interpolated channel, for one. A pre-whitener makes up the difference. It leaves the maps
    as they are, and turns all that the unmixing ignores at right angles to them.
    """
    n_channels, n_components = ica.mixing.shape
    axes = np.linalg.svd(ica.mixing)[0].T
    spanned = axes[:n_components]
    info = mne.pick_info(info, ica.rows)
    info["bads"] = []

    # MNE takes its pre-whitener for a matrix only if there is a noise covariance.
    covariance = mne.Covariance(np.eye(n_channels), info.ch_names, [], [], 1, verbose="error")
    stored = mne.preprocessing.ICA(n_components, noise_cov=covariance, verbose="error")
    stored.method, stored.current_fit, stored.reject_ = "imported_eegret", "raw", None
    stored.info, stored.ch_names = info, info.ch_names
    stored.n_components_ = n_components
    stored.n_samples_ = ica.signal.run.decompositions[ica.name].n_samples
    stored.pre_whitener_ = np.eye(n_channels) + ica.mixing @ ica.unmixing - spanned.T @ spanned
    stored.pca_mean_, stored.pca_components_ = np.zeros(n_channels), axes
    stored.pca_explained_variance_ = np.sum((axes @ ica.mixing) ** 2, axis=1)
    stored.unmixing_matrix_ = np.linalg.inv(spanned @ ica.mixing)
    stored.exclude = np.flatnonzero(ica.rejected).tolist()
    stored.save(path, verbose="error")


def _usable(link: Link, name: str) -> IntArray:
    """The rows from which Eegret estimates the sources."""
    fitted = link.decompositions[name].fitted
    return np.concatenate([link.kept, np.setdiff1d(fitted, link.base.layout.scalp)])


def _lost(link: Link, name: str) -> IntArray:
    fitted = link.decompositions[name].fitted
    return np.setdiff1d(fitted, _usable(link, name))


def _unrejected(link: Link, name: str) -> FloatArray:
    """From the base to the lost channels as they were fitted, under the present reference."""
    fitted = link.decompositions[name].composed
    return np.asarray(fitted[_lost(link, name)] + (link.composed - fitted)[link.kept].mean(axis=0))
