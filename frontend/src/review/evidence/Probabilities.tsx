import classes from "./criteria.module.css";

const NAMES: Record<string, string> = {
  brain: "Brain",
  muscle: "Muscle",
  eye: "Eye",
  heart: "Heart",
  line_noise: "Line noise",
  channel_noise: "Channel",
  other: "Other",
};

export function Probabilities({ probabilities }: { probabilities: Record<string, number> }) {
  const largest = Math.max(...Object.values(probabilities));
  return (
    <div role="group" aria-label="ICLabel’s probabilities" className={classes.classes}>
      {Object.entries(probabilities).map(([name, value]) => (
        <div key={name} data-largest={value === largest || undefined}>
          <span>{NAMES[name] ?? name}</span>
          <i>
            <i style={{ width: `${100 * value}%` }} />
          </i>
          <span>{Math.round(100 * value)}%</span>
        </div>
      ))}
    </div>
  );
}
