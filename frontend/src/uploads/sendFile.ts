import { DetailedError, Upload } from "tus-js-client";

import { ApiError, CSRF_HEADER, waitMsOf } from "../api/client";

// Small enough for a proxy's limit on bodies, and for little to be lost when a link drops.
const CHUNK_BYTES = 8 * 1024 * 1024;
// A connection can die without a word, and the browser would wait for many minutes.
const SILENCE_MS = 45_000;

function asApiError(error: Error): Error {
  if (!(error instanceof DetailedError)) return error;
  const response = error.originalResponse;
  const isProblem = response?.getHeader("Content-Type")?.includes("json") && response.getBody();
  return new ApiError(
    response?.getStatus() ?? 0,
    isProblem ? JSON.parse(isProblem) : undefined,
    waitMsOf(response?.getHeader("Retry-After")),
  );
}

/** Send what the server does not yet have of one file, over tus. */
export function sendFile(
  file: File,
  url: string,
  signal: AbortSignal,
  onProgress: (bytes: number) => void,
): Promise<void> {
  let watchdog: number | undefined;
  let stop: () => void;
  return new Promise<void>((resolve, reject) => {
    stop = () => {
      void upload.abort();
      reject(new ApiError(0));
    };
    const heard = () => {
      clearTimeout(watchdog);
      watchdog = window.setTimeout(stop, SILENCE_MS);
    };
    const upload = new Upload(file, {
      uploadUrl: url,
      headers: CSRF_HEADER,
      chunkSize: CHUNK_BYTES,
      retryDelays: [0, 1000],
      storeFingerprintForResuming: false,
      onProgress: (bytes) => {
        heard();
        onProgress(bytes);
      },
      onSuccess: () => resolve(),
      onError: (error) => reject(asApiError(error)),
    });
    signal.throwIfAborted();
    signal.addEventListener("abort", stop);
    heard();
    upload.start();
  }).finally(() => {
    clearTimeout(watchdog);
    signal.removeEventListener("abort", stop);
  });
}

/** Free the server's disk of a file that will not be finished. Failing to do so harms no data. */
export async function discardFile(url: string): Promise<void> {
  await Upload.terminate(url, { headers: CSRF_HEADER }).catch(() => undefined);
}
