interface Query {
  /** A tuning to show. Without it, the form for a new one begins with the other two. */
  result?: string;
  recording?: string;
  recipe?: string;
}

export function tuningLink(studyId: string, query: Query = {}): string {
  return `/studies/${studyId}/tuning?${new URLSearchParams({ ...query }).toString()}`;
}
