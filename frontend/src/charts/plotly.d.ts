// The bundle has no types. Figures come from the server and pass through unread.
declare module "plotly.js-cartesian-dist-min" {
  /** A chart that was purged while it was being drawn has no events any more. */
  interface Chart {
    on?(
      event: "plotly_click",
      listener: (event: { points: { customdata?: string }[] }) => void,
    ): void;
    removeAllListeners?(event: "plotly_click"): void;
  }
  const Plotly: {
    react(element: HTMLElement, data: unknown, layout: object, config: object): Promise<Chart>;
    downloadImage(figure: { data: unknown; layout: object }, options: object): Promise<string>;
    purge(element: HTMLElement): void;
  };
  export default Plotly;
}
