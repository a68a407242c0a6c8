const NUMBER = new Intl.NumberFormat("en", {
  maximumSignificantDigits: 3,
  maximumFractionDigits: 0,
  roundingPriority: "morePrecision",
});
const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const MOMENT = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function withMinusSign(text: string): string {
  return text.replace(/^-/, "−");
}

export function formatNumber(value: number): string {
  const tiny = value !== 0 && Math.abs(value) < 1e-4;
  return withMinusSign(tiny ? value.toExponential(1) : NUMBER.format(value));
}

/** With the unit "%", the value is a share from 0 to 1. */
export function formatQuantity(value: number | null | undefined, unit: string): string {
  if (value == null) return "–";
  if (unit !== "%") return `${formatNumber(value)} ${unit}`.trim();
  return value > 0 && value < 0.001 ? "<0.1%" : `${Number((value * 100).toFixed(1))}%`;
}

export function formatSeconds(seconds: number): string {
  return withMinusSign(String(Number(seconds.toFixed(3))));
}

export function formatBytes(bytes: number): string {
  if (bytes < 1e6) return `${Math.ceil(bytes / 1e3)} kB`;
  return bytes < 1e9 ? `${formatNumber(bytes / 1e6)} MB` : `${formatNumber(bytes / 1e9)} GB`;
}

export function formatDate(iso: string): string {
  return DATE.format(new Date(iso));
}

export function formatMoment(iso: string): string {
  return MOMENT.format(new Date(iso));
}

export function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  return whole < 60 ? `${whole} s` : `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** In the unit that needs the fewest zeros. */
export function formatVoltage(microvolts: number): string {
  if (microvolts >= 1e6) return `${formatNumber(microvolts / 1e6)} V`;
  if (microvolts >= 1e3) return `${formatNumber(microvolts / 1e3)} mV`;
  return `${formatNumber(microvolts)} µV`;
}

/** A span of time, in its largest unit. `now` is the server's, since a browser's clock can be off. */
export function formatSince(iso: string | null, now: string): string {
  if (!iso) return "–";
  const seconds = Math.max(0, Date.parse(now) - Date.parse(iso)) / 1000;
  if (seconds < 120) return `${Math.floor(seconds)} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800
    ? `${Math.floor(seconds / 3600)} h`
    : `${Math.floor(seconds / 86_400)} days`;
}

/** |r| of two components, rounded down so that a near miss does not read as the 0.90 of a match. */
export function formatLikeness(r: number): string {
  return (Math.floor(100 * Math.abs(r) + 1e-6) / 100).toFixed(2);
}
