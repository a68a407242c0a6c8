import { type ComponentProps, useEffectEvent, useLayoutEffect, useRef } from "react";

import { useColours } from "../../theme";

/** An answer mostly comes within this, and a picture drawn meanwhile would only hold it up. */
const PATIENCE_MS = 140;

interface Props extends ComponentProps<"canvas"> {
  width: number;
  height: number;
  /** Draws in CSS pixels. It runs again whenever the function or the theme changes. */
  draw: (context: CanvasRenderingContext2D) => void;
  /** Whether `draw` is about to change again, so that the old picture may stay a moment. */
  awaiting?: boolean;
}

/** Fills its positioned parent, with one pixel for each of the screen's. */
export function Canvas({ width, height, draw, awaiting = false, style, ...props }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const colours = useColours();
  const timer = useRef<number>(undefined);
  const isBehind = useRef(true);

  const paint = useEffectEvent(() => {
    clearTimeout(timer.current);
    timer.current = undefined;
    const context = canvas.current?.getContext("2d");
    if (!context || width === 0 || height === 0) return;
    isBehind.current = false;
    context.canvas.width = Math.round(width * devicePixelRatio);
    context.canvas.height = Math.round(height * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    draw(context);
  });
  useLayoutEffect(() => {
    isBehind.current = true;
  }, [width, height, draw, colours]);
  useLayoutEffect(() => {
    if (!isBehind.current) return;
    if (awaiting) timer.current ??= window.setTimeout(() => paint(), PATIENCE_MS);
    else paint();
  }, [width, height, draw, colours, awaiting]);

  return (
    <canvas
      ref={canvas}
      role="img"
      style={{ position: "absolute", width, height, ...style }}
      {...props}
    />
  );
}
