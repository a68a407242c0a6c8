import { useColours } from "../theme";

/** A head of radius 1 from above, nose up, for use inside an SVG. */
export function HeadOutline() {
  const colours = useColours();
  return (
    <>
      <g fill="none" stroke={colours.before} strokeWidth={0.015}>
        <circle r={1} />
        <path d="M-.13 -.99L0 -1.14L.13 -.99M-.99 -.15c-.13 -.05 -.13 .35 0 .3M.99 -.15c.13 -.05 .13 .35 0 .3" />
      </g>
      <g fontSize={0.14} fill={colours.muted} textAnchor="middle">
        <text x={-1.05} y={-0.95}>
          L
        </text>
        <text x={1.05} y={-0.95}>
          R
        </text>
      </g>
    </>
  );
}
