import { type ComponentProps, useLayoutEffect, useRef } from "react";

import { useColours } from "../../theme";

interface Props extends ComponentProps<"canvas"> {
  width: number;
  height: number;
  /** Draws in CSS pixels. It runs again whenever the function or the theme changes. */
  draw: (context: CanvasRenderingContext2D) => void;
}

/** Fills its positioned parent, with one pixel for each of the screen's. */
export function Canvas({ width, height, draw, style, ...props }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const colours = useColours();
  useLayoutEffect(() => {
    const context = canvas.current?.getContext("2d");
    if (!context || width === 0 || height === 0) return;
    context.canvas.width = Math.round(width * devicePixelRatio);
    context.canvas.height = Math.round(height * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    draw(context);
  }, [width, height, draw, colours]);
  return (
    <canvas
      ref={canvas}
      role="img"
      style={{ position: "absolute", width, height, ...style }}
      {...props}
    />
  );
}
