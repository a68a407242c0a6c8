import numpy as np
import picard as authors
import pytest

from eegret.numerics.covariance import whitener
from eegret.numerics.ica import fastica, infomax
from eegret.numerics.picard import picard
from eegret.numerics.sobi import sobi


def mixture(light_tails):
    """The sources, and their whitened mixture."""
    rng = np.random.default_rng(0)
    sources = np.vstack([rng.laplace(size=(4, 6000)), rng.uniform(-2, 2, (light_tails, 6000))])
    mixed = rng.normal(size=(len(sources),) * 2) @ sources
    mixed -= mixed.mean(axis=1, keepdims=True)
    return sources, whitener(np.cov(mixed, bias=True), max_rank=len(sources)) @ mixed


def worst_match(left, right):
    return np.abs(np.corrcoef(left, right)[: len(left), len(left) :]).max(axis=1).min()


@pytest.mark.parametrize("unmix", [picard, infomax, fastica])
def test_planted_sources_with_heavy_and_light_tails_are_recovered(unmix):
    sources, white = mixture(light_tails=2)
    matrix, converged = unmix(white)
    assert converged is not False
    assert worst_match(sources, matrix @ white) > 0.995


@pytest.mark.parametrize("orthogonal", [False, True])
@pytest.mark.parametrize("extended", [False, True])
def test_picard_agrees_with_its_authors_package(extended, orthogonal):
    _, white = mixture(light_tails=2 * extended)
    ours = picard(white, extended=extended, orthogonal=orthogonal).matrix @ white
    *_, theirs = authors.picard(
        white, extended=extended, ortho=orthogonal, whiten=False, random_state=0
    )
    assert worst_match(ours, theirs) > 1 - 1e-6


def test_picard_finds_the_components_of_extended_infomax():
    _, white = mixture(light_tails=2)
    assert worst_match(picard(white).matrix @ white, infomax(white).matrix @ white) > 0.999


@pytest.mark.parametrize("unmix", [picard, fastica])
def test_a_fit_that_is_cut_short_says_so(unmix):
    assert not unmix(mixture(light_tails=2)[1], max_iterations=2).converged


def test_sobi_separates_rhythms():
    sources = np.sin(np.outer([0.1, 0.23, 0.6], np.arange(4000)))
    mixed = np.random.default_rng(0).normal(size=(3, 3)) @ sources
    white = whitener(np.cov(mixed), max_rank=3) @ mixed
    assert worst_match(sources, sobi(white).matrix @ white) > 0.999
