function withQuery(path: string, query: Record<string, string>): string {
  return `${path}?${new URLSearchParams(query).toString()}`;
}

export function recipeLink(studyId: string, recipe: string): string {
  return withQuery(`/studies/${studyId}/recipes`, { recipe });
}

/** `name` edits a recipe, `from` a copy of one, and neither begins with empty TOML. */
export function editorLink(studyId: string, query: { name?: string; from?: string }): string {
  return withQuery(`/studies/${studyId}/recipes/edit`, query);
}

export function runLink(recordingId: string, run: string): string {
  return withQuery(`/recordings/${recordingId}`, { run });
}

export function runComparisonLink(recordingId: string, a: string, b: string): string {
  return withQuery(`/recordings/${recordingId}/compare`, { a, b });
}

export function studyComparisonLink(studyId: string, a: string, b: string): string {
  return withQuery(`/studies/${studyId}/compare`, { a, b });
}
