"""Scalp maps over time, as a GIF (EPOS, step 13)."""

from io import BytesIO
from pathlib import Path
from textwrap import fill

import numpy as np
from PIL import Image

from eegret.figures.fields import Colours, Head
from eegret.figures.style import AFTER
from eegret.storage import atomically
from eegret.values import Value

_FRAME_MS = 400
_ACROSS = 4
_PANEL_INCHES = 2.4


class Animation(Value):
    directions: tuple[tuple[float, float, float], ...]
    times_s: tuple[float, ...]
    maps: dict[str, list[list[float | None]]]
    """Each head's values by time and channel, under its name."""
    colours: Colours


def write_gif(animation: Animation, path: Path) -> None:
    """All frames have one scale. Plotly needs a browser to draw, so Matplotlib does."""
    # Imported here because it takes half a second, which a result that is only read need not pay.
    from matplotlib.figure import Figure

    head, colours = Head(np.array(animation.directions)), animation.colours
    maps = np.array(list(animation.maps.values()), dtype=float)
    low, high = colours.limits(maps)
    n_rows, n_columns = -(-len(maps) // _ACROSS), min(_ACROSS, len(maps))
    size = _PANEL_INCHES * n_columns + 1, _PANEL_INCHES * n_rows + 0.7
    figure = Figure(size, dpi=100, layout="constrained")
    panels = figure.subplots(n_rows, n_columns, squeeze=False).ravel()
    images = []
    for panel in panels:
        panel.set_axis_off()
    for panel, name, own in zip(panels, animation.maps, maps, strict=False):
        image = panel.imshow(
            head.image(own[0]),
            colours.scale,
            vmin=low,
            vmax=high,
            origin="lower",
            extent=(-1, 1, -1, 1),
            interpolation="bilinear",
        )
        images.append(image)
        panel.plot(*(0.98 * head.outline()), color=AFTER, linewidth=3)
        panel.plot(*head.electrodes.T, "k.", markersize=1.5)
        panel.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.2))
        panel.set_title(fill(name, 28), fontsize=10, parse_math=False)
    figure.colorbar(images[0], ax=list(panels), shrink=0.7, label=colours.title)

    frames = []
    for number, seconds in enumerate(animation.times_s):
        for image, own in zip(images, maps, strict=True):
            image.set_data(head.image(own[number]))
        figure.suptitle(f"{1000 * seconds:.0f} ms".replace("-", "−"))
        figure.savefig(picture := BytesIO(), format="png", pil_kwargs={"compress_level": 0})
        figure.set_layout_engine("none")  # The heads must not move with the title's width.
        frames.append(Image.open(picture).convert("RGB"))
    with atomically(path) as staged:
        rest = frames[1:]
        frames[0].save(staged, "GIF", save_all=True, append_images=rest, duration=_FRAME_MS, loop=0)
