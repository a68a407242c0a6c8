"""Arrays as JSON text."""

from base64 import b64encode

from eegret.arrays import FloatArray


def packed(values: FloatArray) -> str:
    """Little-endian float32 in base64, row after row."""
    return b64encode(values.astype("<f4").tobytes()).decode()
