// Keeps on each canvas what was last drawn on it. The drawing itself goes on as ever.

(() => {
  const canvas = CanvasRenderingContext2D.prototype;
  const watch = (name, note) => {
    const own = canvas[name];
    canvas[name] = function (...given) {
      note(this, (this.canvas.strokes ??= { lines: [], boxes: [], texts: [] }), ...given);
      return own.apply(this, given);
    };
  };
  let path = [];
  // Every picture begins by scaling to the screen's density.
  watch("scale", (context) => delete context.canvas.strokes);
  watch("beginPath", () => (path = []));
  watch("lineTo", (_, __, x, y) => path.push(x, y));
  watch("stroke", (_, { lines }) => lines.push(path));
  watch("fillRect", (_, { boxes }, ...box) => boxes.push(box));
  watch("fillText", (_, { texts, boxes }, text, x, y) => texts.push([text, x, y, boxes.at(-1)]));
})();
