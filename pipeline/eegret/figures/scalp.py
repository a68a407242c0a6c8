"""Scalp maps: the nose is up, the left is on the left, and white is zero."""

import io
from base64 import b64encode
from functools import partial

import numpy as np
from PIL import Image

from eegret.arrays import FloatArray
from eegret.channels import Layout
from eegret.numerics.sphere import flatten, unflatten
from eegret.numerics.splines import spline_fit, spline_kernel

_PIXELS = 56
_NEGATIVE_TO_POSITIVE = np.array(
    [(33, 86, 160), (125, 178, 214), (250, 250, 250), (238, 150, 118), (176, 24, 43)]
)
# A grey that shows on a light page and on a dark one.
_OUTLINE = (
    '<g fill="none" stroke="#7b8592" stroke-width=".03" stroke-linejoin="round">'
    '<circle r="1"/><path d="M-.15-.99 0-1.17.15-.99'
    'M-.99-.16c-.14-.06-.14.38 0 .32M.99-.16c.14-.06.14.38 0 .32"/></g>'
)


def head_positions(layout: Layout) -> FloatArray:
    """Each row's place from above, shape (channels, 2), with every electrode inside radius 1."""
    return flatten(layout.directions) / _reach(layout)


def scalp_maps(layout: Layout, maps: FloatArray) -> list[str]:
    """An SVG data URI for each column of `maps`, shape (channels, maps), each on its own scale."""
    directions = layout.directions[layout.scalp]
    across = (np.arange(_PIXELS) + 0.5) * 2 / _PIXELS - 1
    pixels = np.column_stack([np.tile(across, _PIXELS), np.repeat(-across, _PIXELS)])
    # A supple spline passes through each electrode's value, so a one-electrode map looks like one.
    kernel = partial(spline_kernel, right=directions, stiffness=2)
    # A row of pixels stays in the processor's cache through all of the kernel's terms.
    rows = np.split(unflatten(pixels * _reach(layout)), _PIXELS)
    among, towards = kernel(directions), np.vstack([kernel(row) for row in rows])
    values = maps[layout.scalp]
    images = spline_fit(among, towards, ridge=1e-7) @ values / np.abs(values).max(axis=0)
    return [_svg(image.reshape(_PIXELS, _PIXELS)) for image in images.T]


def _reach(layout: Layout) -> float:
    return 1.04 * max(1.0, float(np.hypot(*flatten(layout.directions[layout.scalp]).T).max()))


def _svg(image: FloatArray) -> str:
    stops, levels = np.linspace(-1, 1, len(_NEGATIVE_TO_POSITIVE)), np.linspace(-1, 1, 255)
    palette = np.column_stack([np.interp(levels, stops, c) for c in _NEGATIVE_TO_POSITIVE.T])
    picture = Image.fromarray(np.rint(127 * (image.clip(-1, 1) + 1)).astype(np.uint8))
    picture.putpalette(palette.astype(np.uint8).tobytes())
    png = io.BytesIO()
    picture.save(png, "PNG")
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-1.2 -1.25 2.4 2.4">'
        '<clipPath id="head"><circle r="1"/></clipPath>'
        '<image x="-1" y="-1" width="2" height="2" clip-path="url(#head)" '
        f'href="{_data_uri("image/png", png.getvalue())}"/>{_OUTLINE}</svg>'
    )
    return _data_uri("image/svg+xml", svg.encode())


def _data_uri(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"
