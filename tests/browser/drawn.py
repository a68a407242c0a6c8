"""The traces as a person reads them off the canvas: by its names, time axis and scale bar."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

WATCHER = Path(__file__).with_name("strokes.js")
_NAMES_END_PX = 68
_EPOCH_BAND_PX = 8


@dataclass
class Line:
    times: np.ndarray
    values: np.ndarray

    def over(self, times):
        return np.interp(times, self.times, self.values, left=np.nan, right=np.nan)


class Drawn:
    """One picture of the traces, on a page that runs `WATCHER`."""

    def __init__(self, review):
        self.mouse = review.page.mouse
        self.canvas = review.region("Traces").locator("canvas")
        strokes = json.loads(self.canvas.evaluate("canvas => JSON.stringify(canvas.strokes)"))
        self.texts = [text for text, *_ in strokes["texts"]]
        self.baselines, self.symbols, ticks = {}, {}, []
        for text, x, y, box in strokes["texts"]:
            if tick := re.fullmatch(r"([\d.]+) s", text):
                ticks.append((float(tick[1]), x))
            elif bar := re.fullmatch(r"([\d.]+) (µV|SD)", text):
                self.unit, self.per_unit = bar[2], box[3] / float(bar[1])
            elif x < _NAMES_END_PX and not text.startswith("±"):
                symbol, name = re.fullmatch(r"(?:(\W) )?(.+)", text).groups()
                self.baselines.setdefault(name, y)
                self.symbols.setdefault(name, symbol)
        self.per_second, self.zero = np.polyfit(*np.transpose(ticks), 1)
        self.lines = {name: [] for name in self.baselines}
        """Each row's, from the lowest layer to the highest."""
        for path in strokes["lines"]:
            x, y = np.reshape(path, (-1, 2)).T
            name = min(self.baselines, key=lambda row: abs(self.baselines[row] - np.median(y)))
            times = (x - self.zero) / self.per_second
            self.lines[name].append(Line(times, (self.baselines[name] - y) / self.per_unit))

    def place(self, row=None, time=None):
        """With no time, the row's name. With no row, the band of epochs."""
        x = _NAMES_END_PX - 15 if time is None else self.zero + time * self.per_second
        return {"x": x, "y": _EPOCH_BAND_PX if row is None else self.baselines[row]}

    def click(self, row=None, time=None, **options):
        self.canvas.click(position=self.place(row, time), **options)

    def press_and_move(self, row, start, stop):
        self.canvas.hover(position=self.place(row, start))
        self.mouse.down()
        self.canvas.hover(position=self.place(row, stop))

    def drag(self, row, start, stop, *, shift=False):
        keyboard = self.canvas.page.keyboard
        if shift:
            keyboard.down("Shift")
        self.press_and_move(row, start, stop)
        self.mouse.up()
        if shift:
            keyboard.up("Shift")

    def has_ink(self, row, time, value):
        """Whether the pixels there differ from those just beside."""
        at = self.place(row, time)
        script = "(canvas, box) => [...canvas.getContext('2d').getImageData(...box).data]"
        box = [round(at["x"]) - 4, round(at["y"] - value * self.per_unit), 9, 1]
        pixels = np.reshape(self.canvas.evaluate(script, box), (-1, 4))
        return np.ptp(pixels[2:-2] - pixels[0], axis=0).max() > 40


def watch(review):
    """From now on, `Drawn` can read this screen."""
    review.page.add_init_script(path=WATCHER)
    review.page.reload()
    review.settle()
    return review


def after(review, *keys):
    """The picture once these keys have had their effect."""
    for key in keys:
        review.page.keyboard.press(key)
    review.settle()
    return Drawn(review)
