"""Each channel as its neighbours predict it, from those that are valid at the time."""

import numpy as np

from eegret.arrays import BoolArray, FloatArray, IntArray, true_runs

_LONGEST_GAP = 100
"""Samples that the shortcut may bridge along time."""


def project(
    signal: FloatArray,
    valid: BoolArray,
    wanted: BoolArray,
    *,
    n_predictors: int,
    positions: FloatArray | None,
    rare_samples: int,
) -> FloatArray:
    """The prediction of each `wanted` sample, and NaN where there is none.

    At each time a channel is regressed on the `n_predictors` best-ranked channels that are valid
    then, over all the times at which it and they are valid.
    """
    n_channels, n_samples = signal.shape
    if n_channels < 2 or n_predictors < 1:
        raise ValueError(
            "signal must have at least 2 channels and n_predictors be at least 1, "
            f"got {n_channels} and {n_predictors}."
        )
    n_predictors = min(n_predictors, n_channels - 1)
    counts = np.maximum(valid.sum(axis=1, keepdims=True), 1)
    # Two more rows, always valid: zeros that pad a short set of predictors, and the intercept.
    scores = np.zeros((n_channels + 2, n_samples))
    scores[-1] = 1
    standard = scores[:n_channels]
    np.copyto(standard, signal, where=valid)
    means = standard.sum(axis=1, keepdims=True) / counts
    np.subtract(standard, means, out=standard, where=valid)
    sds = np.sqrt(np.einsum("ct,ct->c", standard, standard)[:, None] / counts)
    standard /= np.where(sds > 0, sds, 1)

    gram = scores @ scores.T
    marred = np.flatnonzero(~valid.all(axis=0))
    invalid = np.vstack([~valid[:, marred], np.zeros((2, len(marred)), dtype=bool)])
    marred_scores = scores[:, marred]
    ranking = _ranking(gram, marred_scores, invalid, positions)

    prediction = np.full(signal.shape, np.nan)
    for channel in np.flatnonzero(wanted.any(axis=1)).tolist():
        best = ranking[channel, :n_predictors]
        unusual = np.flatnonzero(invalid[best].any(axis=0) & wanted[channel, marred])
        sets, groups = _predictor_sets(invalid[:, unusual], ranking[channel], n_predictors)
        times = marred[unusual]
        bridged = _rare_times(times, groups, rare_samples, n_samples)
        needed, groups = np.unique(groups[~bridged[times]], return_inverse=True)
        sets, times = np.vstack([sets[needed], best]), times[~bridged[times]]

        weights = _regressions(channel, sets, gram, marred_scores, invalid)
        predicted = weights[-1, :-1] @ scores[best] + weights[-1, -1]
        sources = scores[sets[groups], times[:, None]]
        predicted[times] = np.sum(weights[groups, :-1] * sources, axis=1) + weights[groups, -1]
        own = np.where(wanted[channel], predicted * sds[channel] + means[channel], np.nan)
        if bridged.any():
            known = np.where(valid[channel] & ~wanted[channel], signal[channel], own)
            if (anchors := np.flatnonzero(np.isfinite(known) & ~bridged)).size:
                own[bridged] = np.interp(np.flatnonzero(bridged), anchors, known[anchors])
            else:
                own[bridged] = np.nan
        prediction[channel] = own
    return prediction


def _ranking(
    gram: FloatArray, scores: FloatArray, invalid: BoolArray, positions: FloatArray | None
) -> IntArray:
    """For each channel the others, best first, shape (channels, channels - 1)."""
    n_channels = len(gram) - 2
    if positions is None:
        remoteness = -np.abs(_joint_correlation(gram, scores[:-2], invalid[:-2]))
    elif positions.ndim == 2 and len(positions) == n_channels and np.isfinite(positions).all():
        remoteness = np.linalg.norm(positions[:, None] - positions, axis=-1)
    else:
        raise ValueError(
            f"positions must be finite, of the shape ({n_channels}, 3), got {positions.shape}."
        )
    np.fill_diagonal(remoteness, np.inf)
    return np.argsort(remoteness, axis=1, kind="stable")[:, :-1]


def _joint_correlation(gram: FloatArray, scores: FloatArray, invalid: BoolArray) -> FloatArray:
    """Pearson's r of each pair over the samples at which both are valid."""
    lost = invalid.astype(np.float64)
    n_lost = lost.sum(axis=1)
    counts = np.maximum(gram[-1, -1] - n_lost - n_lost[:, None] + lost @ lost.T, 1)
    sums = gram[:-2, -1:] - scores @ lost.T
    squares = np.diag(gram)[:-2, None] - scores**2 @ lost.T
    spreads = (squares - sums**2 / counts).clip(min=0)
    scale = np.sqrt(spreads * spreads.T)
    products = gram[:-2, :-2] - sums * sums.T / counts
    return np.asarray(np.divide(products, scale, out=np.zeros_like(scale), where=scale > 1e-6))


def _predictor_sets(invalid: BoolArray, ranked: IntArray, size: int) -> tuple[IntArray, IntArray]:
    """The distinct sets of predictors, shape (sets, size), and which of them serves each time."""
    if not invalid.shape[1]:
        return np.empty((0, size), dtype=np.intp), np.empty(0, dtype=np.intp)
    reached = ranked[: size + invalid.sum(axis=0).max()]
    usable = ~invalid[reached].T
    chosen = usable & (usable.cumsum(axis=1, dtype=np.int32) <= size)
    packed = np.ascontiguousarray(np.packbits(chosen, axis=1))
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, groups = np.unique(keys, return_index=True, return_inverse=True)
    places = np.argsort(~chosen[first], axis=1, kind="stable")[:, :size]
    filled = np.take_along_axis(chosen[first], places, axis=1)
    return np.where(filled, reached[places], len(invalid) - 2), groups


def _rare_times(times: IntArray, groups: IntArray, rare_samples: int, n_samples: int) -> BoolArray:
    rare = np.zeros(n_samples, dtype=bool)
    if rare_samples:
        rare[times] = np.bincount(groups)[groups] <= rare_samples
        for start, stop in true_runs(rare):
            rare[start:stop] = stop - start <= _LONGEST_GAP
    return rare


def _regressions(
    channel: int, sets: IntArray, gram: FloatArray, scores: FloatArray, invalid: BoolArray
) -> FloatArray:
    """Each set's weights and then its intercept; NaN if it is empty or has too few samples.

    `gram` is over all times. Taking from it the few at which a member of the set is invalid gives
    the same fit as going through all the others.
    """
    n_sets, size = sets.shape
    padding, ones = len(gram) - 2, len(gram) - 1
    members = np.column_stack([sets, np.full(n_sets, channel), np.full(n_sets, ones)])
    grams = gram[members[:, :, None], members[:, None, :]]
    for own, rows in zip(grams, members, strict=True):
        lost = scores.take(rows[:, None] * scores.shape[1] + invalid[rows].any(axis=0).nonzero()[0])
        own -= lost @ lost.T

    counts = grams[:, -1, -1]
    means = grams[:, -1, :-1] / np.maximum(counts, 1)[:, None]
    scatter = grams[:, :-1, :-1] - counts[:, None, None] * means[:, :, None] * means[:, None, :]
    inverses = np.linalg.pinv(scatter[:, :-1, :-1], 1e-12, hermitian=True)
    slopes = np.einsum("sij,sj->si", inverses, scatter[:, :-1, -1])
    weights = np.column_stack([slopes, means[:, -1] - np.sum(slopes * means[:, :-1], axis=1)])
    weights[(counts < 2 * size + 2) | (sets[:, 0] == padding)] = np.nan
    return weights
