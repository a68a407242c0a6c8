import type { Description, Protocol, Task } from "../api/types";
import { formatSeconds, plural } from "../format";

type Bounds = NonNullable<Protocol["length_s"]>;

/** As typed. An empty text sets no limit. */
export interface BoundsDraft {
  min: number | string;
  max: number | string;
}

export interface ProtocolDraft {
  channels: string[];
  n_channels: BoundsDraft;
  sfreq_hz: BoundsDraft;
  length_s: BoundsDraft;
  events: (BoundsDraft & { name: string })[];
}

/** How far a length may stray from that of the recording which the protocol is taken from. */
const LENGTH_SLACK = 0.1;

const typed = (bounds?: Bounds | null) => ({ min: bounds?.min ?? "", max: bounds?.max ?? "" });
const exactly = (value: number) => ({ min: value, max: value });
const limit = (value: number | string) => (value === "" ? null : Number(value));
const boundsOf = ({ min, max }: BoundsDraft) => ({ min: limit(min), max: limit(max) });

export function isBlank({ min, max }: BoundsDraft): boolean {
  return min === "" && max === "";
}

export function isReversed({ min, max }: BoundsDraft): boolean {
  return min !== "" && max !== "" && Number(min) > Number(max);
}

export function protocolDraftOf(protocol?: Protocol): ProtocolDraft {
  return {
    channels: protocol?.channels ?? [],
    n_channels: typed(protocol?.n_channels),
    sfreq_hz: typed(protocol?.sfreq_hz),
    length_s: typed(protocol?.length_s),
    events: Object.entries(protocol?.event_counts ?? {}).map(([name, bounds]) => ({
      name,
      ...typed(bounds),
    })),
  };
}

export function protocolOf(draft: ProtocolDraft): Protocol {
  const stated = (bounds: BoundsDraft) => (isBlank(bounds) ? null : boundsOf(bounds));
  return {
    channels: draft.channels,
    n_channels: stated(draft.n_channels),
    sfreq_hz: stated(draft.sfreq_hz),
    length_s: stated(draft.length_s),
    event_counts: Object.fromEntries(draft.events.map((one) => [one.name.trim(), boundsOf(one)])),
  };
}

/** Of its events, only the task's trials are taken: any other may be a note with a name in it. */
export function draftLike(found: Description, task: Task): ProtocolDraft {
  const squeezed = (name: string) => name.replace(/\s/g, "").toLowerCase();
  const trials = [...task.conditions.flatMap(({ events }) => events), ...task.events].map(squeezed);
  const isTrial = (name: string) =>
    [name, name.slice(name.indexOf("/") + 1)].some((form) => trials.includes(squeezed(form)));
  const body = found.channels.filter(({ type }) => type !== "stim" && type !== "misc");
  return {
    channels: body.map(({ name }) => name),
    n_channels: exactly(body.filter(({ type }) => type === "eeg").length),
    sfreq_hz: exactly(Number(found.sfreq.toFixed(2))),
    length_s: {
      min: Math.floor((1 - LENGTH_SLACK) * found.seconds),
      max: Math.ceil((1 + LENGTH_SLACK) * found.seconds),
    },
    events: Object.entries(found.events)
      .filter(([name]) => isTrial(name))
      .map(([name, count]) => ({ name, ...exactly(count) })),
  };
}

function describeBounds({ min, max }: Bounds): string {
  const [least, most] = [formatSeconds(min ?? 0), formatSeconds(max ?? 0)];
  if (max === null) return `at least ${least}`;
  if (min === null) return `at most ${most}`;
  return min === max ? least : `${least} to ${most}`;
}

/** Empty if the protocol states nothing. */
export function describeProtocol(protocol: Protocol): string {
  const { channels, n_channels: count, sfreq_hz: rate, length_s: length } = protocol;
  return [
    count && `${describeBounds(count)} scalp channels`,
    channels.length > 0 && plural(channels.length, "named channel"),
    rate && `${describeBounds(rate)} Hz`,
    length && `${describeBounds(length)} s`,
    ...Object.entries(protocol.event_counts).map(
      ([name, bounds]) => `${describeBounds(bounds)} × ${name}`,
    ),
  ]
    .filter(Boolean)
    .join(" · ");
}
