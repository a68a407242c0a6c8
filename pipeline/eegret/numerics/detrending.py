"""Robust detrending (de Cheveigné & Arzounian 2018)."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from scipy.linalg import orth

from eegret.arrays import FloatArray
from eegret.numerics.masks import Mask, sample_weights

Basis = Literal["polynomials", "sinusoids"] | FloatArray | Callable[[int], FloatArray]

_Columns = Callable[[int, int], FloatArray]
"""An orthonormal basis for `start:stop`, shape (samples, functions), with the constant first."""


@dataclass(frozen=True)
class Detrended:
    signal: FloatArray
    """Less the trend at every sample, masked ones too."""
    trend: FloatArray
    mask: FloatArray
    """The given weights, with 0 at the outliers."""
    score: FloatArray
    """Each channel's share of the valid samples' energy that the trend leaves."""


def robust_detrend(
    signal: FloatArray,
    mask: Mask | None = None,
    *,
    basis: Basis = "polynomials",
    order: int = 10,
    threshold: float = 3.0,
    max_fits: int = 4,
    window_samples: int | None = None,
    keep_level: bool = False,
) -> Detrended:
    """Subtract from each channel a trend that glitches do not pull (de Cheveigné & Arzounian 2018).

    The basis is fitted to the valid samples, those far from the fit are masked, and the fit is
    repeated. A glitch over 10% of the samples or more is not found so: give it in `mask`, or fit
    a low order first and pass that mask on.

    Parameters
    ----------
    signal
        Shape (channels, samples). Samples that are not finite count as masked.
    mask
        Weights from 0 to 1, of the same shape or one for each sample. A masked sample stays so.
    basis
        Legendre polynomials up to `order`; sines and cosines of 1 to `order` cycles; a matrix of
        shape (functions, samples); or a function that makes one for a number of samples, such as
        `mains_basis`. A constant is always added.
    threshold
        Samples further from the fit than this many SDs of the residual are masked.
    max_fits
        With 1, this is ordinary weighted least squares.
    window_samples
        Fit half-overlapping windows of about this many samples, and blend them linearly.
    keep_level
        Fit the constant but do not subtract it, so that removing the mains in short windows is
        no high-pass filter.

    Warns
    -----
    RuntimeWarning
        If a channel has no valid sample. It is returned unchanged.
    """
    weights = sample_weights(signal, mask)
    is_short = window_samples is not None and window_samples < 2
    if order < 0 or threshold <= 0 or max_fits < 1 or is_short:
        raise ValueError(
            "order must be at least 0, threshold above 0, max_fits at least 1 and window_samples "
            f"at least 2, got {order}, {threshold}, {max_fits} and {window_samples}."
        )
    if empty := np.flatnonzero(~weights.any(axis=1)).tolist():
        message = f"Channels {empty} have no valid sample, so they were not detrended."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    columns = _columns(basis, order, signal.shape[1])
    values = np.where(weights > 0, signal, 0.0)
    for _ in range(max_fits):
        trend = _blended_fit(values, weights, columns, window_samples)
        residual = (values - trend) * weights
        outliers = np.abs(residual) > threshold * residual.std(axis=1, keepdims=True)
        # A residual that does not vary at all has nothing that stands out.
        outliers[np.ptp(residual, axis=1) == 0] = False
        if not outliers.any():
            break
        weights[outliers] = 0
    if keep_level:
        trend = _blended_fit(values, weights, columns, window_samples, first_function=1)
    left, whole = (np.sum((part * weights) ** 2, axis=1) for part in (values - trend, values))
    score = np.divide(left, whole, out=np.ones_like(whole), where=whole > 0)
    return Detrended(signal - trend, trend, weights, score)


def mains_basis(n_samples: int, *, sfreq: float, lines_hz: Sequence[float]) -> FloatArray:
    """A sine and a cosine at each of `lines_hz`, shape (2 × lines, samples)."""
    phases = 2 * np.pi * np.outer(lines_hz, np.arange(n_samples) / sfreq)
    return np.vstack([np.sin(phases), np.cos(phases)])


def _columns(basis: Basis, order: int, n_samples: int) -> _Columns:
    if isinstance(basis, np.ndarray):
        if basis.ndim != 2 or basis.shape[1] != n_samples or not np.isfinite(basis).all():
            raise ValueError(
                f"basis must be finite, of the shape (functions, {n_samples}), got {basis.shape}."
            )
        return lambda start, stop: _orthonormal(basis[:, start:stop])

    @cache
    def of_length(length: int) -> FloatArray:
        if callable(basis):
            return _orthonormal(basis(length))
        u = np.linspace(-1, 1, length)
        if basis == "polynomials":
            polynomials = np.polynomial.legendre.legvander(u, order).astype(np.float64, copy=False)
            return _orthonormal(polynomials.T[1:])
        if basis == "sinusoids":
            phases = np.pi * np.outer(np.arange(1, order + 1), u)
            return _orthonormal(np.vstack([np.sin(phases), np.cos(phases)]))
        raise ValueError(f"basis must be polynomials, sinusoids or a matrix, got {basis!r}.")

    return lambda start, stop: of_length(stop - start)


def _orthonormal(functions: FloatArray) -> FloatArray:
    norms = np.linalg.norm(functions, axis=1)
    scaled = functions[norms > 0] / norms[norms > 0, None]
    centred = scaled - scaled.mean(axis=1, keepdims=True)
    varying = centred[np.linalg.norm(centred, axis=1) > 1e-10]
    constant = np.full(functions.shape[1], functions.shape[1] ** -0.5)
    return np.column_stack([constant, orth(varying.T)] if len(varying) else [constant])


def _blended_fit(
    values: FloatArray,
    weights: FloatArray,
    columns: _Columns,
    window_samples: int | None,
    first_function: int = 0,
) -> FloatArray:
    trend, shares = np.zeros(values.shape), np.zeros(values.shape)
    for start, stop, taper in _windows(values.shape[1], window_samples):
        basis, during = columns(start, stop), slice(start, stop)
        coefficients = _coefficients(values[:, during], weights[:, during], basis)
        # A window with no valid sample has no say.
        share = weights[:, during].any(axis=1, keepdims=True) * taper
        trend[:, during] += share * (coefficients[:, first_function:] @ basis.T[first_function:])
        shares[:, during] += share
    return np.divide(trend, shares, out=trend, where=shares > 0)


def _windows(n_samples: int, window_samples: int | None) -> Iterator[tuple[int, int, FloatArray]]:
    """Windows of equal length that end with the signal, each with its triangular weights."""
    n_halves = round(2 * n_samples / window_samples) if window_samples else 0
    if n_halves <= 2:
        yield 0, n_samples, np.ones(n_samples)
        return
    edges = np.linspace(0, n_samples, n_halves + 1).round().astype(int).tolist()
    for start, stop in zip(edges, edges[2:], strict=False):
        rising = np.arange(stop - start) + 0.5
        yield start, stop, np.minimum(rising, rising[::-1])


def _coefficients(values: FloatArray, weights: FloatArray, basis: FloatArray) -> FloatArray:
    """Weighted least squares for each channel, shape (channels, functions)."""
    # The basis is orthonormal, so a Gram matrix is the identity less what the mask takes away.
    grams = np.tile(np.eye(basis.shape[1]), (len(values), 1, 1))
    for gram, own in zip(grams, weights, strict=True):
        if (lowered := np.flatnonzero(own < 1)).size:
            part = basis[lowered]
            gram -= (part.T * (1 - own[lowered])) @ part
    # Around the mean, a large offset cannot leak into directions that the mask leaves open.
    weighted, total = weights * values, weights.sum(axis=1)
    level = np.divide(weighted.sum(axis=1), total, out=np.zeros_like(total), where=total > 0)
    moments = (weighted - weights * level[:, None]) @ basis
    coefficients = np.einsum("cij,cj->ci", np.linalg.pinv(grams, 1e-12, hermitian=True), moments)
    coefficients[:, 0] += level / basis[0, 0]
    return np.asarray(coefficients)
