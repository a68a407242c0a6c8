import type { Outline, TimeCloseup } from "../../../api/types";
import classes from "./plots.module.css";

/** A dot stops growing at this multiple of the usual amplitude. */
const LARGEST = 5;

interface Props {
  channels: Outline["channels"];
  amplitudes: TimeCloseup["amplitudes"];
}

/** Where on the head an item is large: rings before cleaning, and dots after. */
export function HeadDots({ channels, amplitudes }: Props) {
  const places = new Map(channels.map((channel) => [channel.name, channel]));
  const unit = Math.min(0.035, 0.24 / Math.sqrt(amplitudes.length));
  return (
    <svg
      className={classes.head}
      viewBox="-1.2 -1.22 2.4 2.4"
      role="img"
      aria-label="The channels’ amplitudes on a head with the nose up: rings before cleaning, dots after"
    >
      <path d="M-.15-.99 0-1.17.15-.99A1 1 0 1 1-.15-.99" />
      {amplitudes.map(({ channel, recorded, cleaned }) => {
        const { x, y } = places.get(channel) ?? {};
        if (x == null || y == null) return null;
        return (
          <g key={channel} transform={`translate(${x} ${-y})`}>
            <title>{`${channel}: ×${recorded.toFixed(1)} before, ×${cleaned.toFixed(1)} after`}</title>
            <circle r={unit * Math.min(recorded, LARGEST)} />
            <circle r={unit * Math.min(cleaned, LARGEST)} data-cleaned />
          </g>
        );
      })}
    </svg>
  );
}
