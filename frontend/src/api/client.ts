import createClient from "openapi-fetch";

import type { paths } from "./schema.gen";

/** The server refuses a change made with the cookie alone, which guards against CSRF. */
export const CSRF_HEADER = { "X-Requested-With": "eegret" };

const MOST_REPEATS = 5;
/** A longer wait, as after wrong passwords, is for the person to know of. */
const LONGEST_SILENT_WAIT_MS = 5000;

/** How long a `Retry-After` header asks to wait. */
export function waitMsOf(header: string | null | undefined): number {
  return 1000 * (Number(header) || 0);
}

/** A request that came too soon has changed nothing, so it is sent again when the server says. */
async function fetchInTurn(request: Request): Promise<Response> {
  for (let repeats = 0; ; repeats++) {
    const response = await fetch(request.clone(), { signal: request.signal });
    const waitMs = response.status === 429 ? waitMsOf(response.headers.get("Retry-After")) : 0;
    if (!waitMs || waitMs > LONGEST_SILENT_WAIT_MS || repeats === MOST_REPEATS) return response;
    await new Promise((resolve) => setTimeout(resolve, waitMs));
  }
}

export const api = createClient<paths>({ headers: CSRF_HEADER, fetch: fetchInTurn });

export class ApiError extends Error {
  /** `status` is 0 when no answer came. `problem` is the answer's RFC 9457 document, if any. */
  constructor(
    readonly status: number,
    problem?: unknown,
    readonly waitMs = 0,
  ) {
    super(detailOf(problem) ?? fallbackMessage(status));
  }
}

function detailOf(problem: unknown): string | undefined {
  if (typeof problem !== "object" || problem === null || !("detail" in problem)) return undefined;
  return typeof problem.detail === "string" ? problem.detail : undefined;
}

function fallbackMessage(status: number): string {
  return status === 0
    ? "The server did not answer. Check that it is running and that you are connected."
    : `The server answered with error ${status}. If this goes on, tell whoever runs it.`;
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof ApiError && statuses.includes(error.status);
}

/** Whether the server understood the request and said no, so that repeating it cannot help. */
export function isRefusal(error: unknown): boolean {
  if (!(error instanceof ApiError) || hasStatus(error, 401, 408, 429)) return false;
  return error.status >= 400 && error.status < 500;
}

/** No answer, or one that says to come back. */
export function isAway(error: unknown): boolean {
  return hasStatus(error, 0, 408, 423, 429, 502, 503, 504);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The body of a successful answer. Any other outcome throws an `ApiError`. */
export async function body<Body>(
  request: Promise<{ data?: Body; error?: unknown; response: Response }>,
): Promise<Body> {
  const { data, error, response } = await request.catch(() => {
    throw new ApiError(0);
  });
  if (!response.ok) {
    throw new ApiError(response.status, error, waitMsOf(response.headers.get("Retry-After")));
  }
  return data as Body;
}

export async function allPages<Item>(
  fetchPage: (cursor?: string) => Promise<{ items: Item[]; next?: string | null }>,
): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | undefined;
  do {
    const page = await fetchPage(cursor);
    items.push(...page.items);
    cursor = page.next ?? undefined;
  } while (cursor);
  return items;
}
