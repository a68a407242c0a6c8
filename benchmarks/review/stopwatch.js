// Times an action inside the page, from the input event to the end of the frame that shows its result.

(() => {
  const region = (name) =>
    document.querySelector(`:is(section, [role=region])[aria-label="${name}"]`);
  const isCurrent = (name) => {
    const view = region(name);
    return Boolean(view) && !view.matches("[aria-busy=true], :has([aria-busy=true])");
  };
  const isDrawn = (name) => isCurrent(name) && region(name).querySelector("canvas[width]") !== null;
  /** Whether an answer has come that was asked for after the event. */
  const isAnswered = (route, since) =>
    performance
      .getEntriesByType("resource")
      .some(({ name, startTime }) => startTime >= since && name.includes(route));

  const GOALS = {
    open: (since) =>
      isAnswered("/traces?", since) &&
      isDrawn("Traces") &&
      isDrawn("Whole recording") &&
      isCurrent("Decisions"),
    all: (since) =>
      GOALS.open(since) &&
      region("Charts")?.querySelector(".scatterlayer .trace") != null &&
      document.querySelector("[aria-busy=true]") === null,
    move: () => isDrawn("Traces"),
    traces: () => isDrawn("Traces"),
    unforeseen: (since) => isAnswered("traces?", since) && isDrawn("Traces"),
    figures(since) {
      const isNew = isAnswered("/figures", since) && isAnswered("/measures", since);
      const areCurrent = [isCurrent("Charts"), isCurrent("Quality")];
      if (!isNew && isAnswered("/changes", since) && areCurrent.every(Boolean))
        throw new Error("Old figures were not marked as updating.");
      return isNew && areCurrent.every(Boolean);
    },
  };

  const frame = () => new Promise(requestAnimationFrame);
  const painted = () => scheduler.postTask(() => performance.now(), { priority: "user-blocking" });

  async function reached(goal, since) {
    do {
      await frame();
      if (performance.now() - since > 60_000) throw new Error(`Gave up waiting for "${goal}".`);
    } while (!GOALS[goal](since));
    return (await painted()) - since;
  }

  /** Start on the next event of this type. `window.lap` then gives each goal's milliseconds. */
  window.arm = (type, goals) => {
    performance.clearResourceTimings();
    window.lap = new Promise((resolve) => {
      const start = ({ key, timeStamp }) => {
        if (key === "Shift") return;
        removeEventListener(type, start, true);
        resolve(Promise.all(goals.map((goal) => reached(goal, timeStamp))));
      };
      addEventListener(type, start, true);
    });
  };
})();
