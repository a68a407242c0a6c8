"""The methods' numerical routines, as functions on arrays. Signals are channels by samples."""

from eegret.numerics.adjust import eye_features, mixture_threshold
from eegret.numerics.biweight import biweight_mean, biweight_sd
from eegret.numerics.blinks import find_blinks, template_angles
from eegret.numerics.covariance import whitener
from eegret.numerics.detrending import mains_basis, robust_detrend
from eegret.numerics.distributions import describe_distribution
from eegret.numerics.faster import hurst_exponent
from eegret.numerics.features import spatial_discontinuity
from eegret.numerics.filters import apply_fir, butterworth, fir_kernel, notch_kernel
from eegret.numerics.ica import fastica, infomax
from eegret.numerics.iclabel import iclabel_probabilities
from eegret.numerics.improbability import improbability
from eegret.numerics.inpainting import find_outliers, inpaint
from eegret.numerics.jumps import remove_steps
from eegret.numerics.line_noise import remove_lines
from eegret.numerics.mahalanobis import robust_distances
from eegret.numerics.masks import robust_rereference
from eegret.numerics.outliers import medcouple, outlier_limits
from eegret.numerics.participants import find_outlying_participants
from eegret.numerics.picard import picard
from eegret.numerics.resampling import resample
from eegret.numerics.ringing import remove_ringing
from eegret.numerics.segments import find_bad_segments
from eegret.numerics.sobi import sobi
from eegret.numerics.splines import surface_laplacian

__all__ = [
    "apply_fir",
    "biweight_mean",
    "biweight_sd",
    "butterworth",
    "describe_distribution",
    "eye_features",
    "fastica",
    "find_bad_segments",
    "find_blinks",
    "find_outliers",
    "find_outlying_participants",
    "fir_kernel",
    "hurst_exponent",
    "iclabel_probabilities",
    "improbability",
    "infomax",
    "inpaint",
    "mains_basis",
    "medcouple",
    "mixture_threshold",
    "notch_kernel",
    "outlier_limits",
    "picard",
    "remove_lines",
    "remove_ringing",
    "remove_steps",
    "resample",
    "robust_detrend",
    "robust_distances",
    "robust_rereference",
    "sobi",
    "spatial_discontinuity",
    "surface_laplacian",
    "template_angles",
    "whitener",
]
