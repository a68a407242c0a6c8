/** Of a job, or of whatever a job makes: a recording's run, a try, a rerun, results or a release. */
export function isUnderWay({ status }: { status: string }): boolean {
  return status === "queued" || status === "running";
}
