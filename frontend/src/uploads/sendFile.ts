import { DetailedError, Upload } from "tus-js-client";

import { ApiError, CSRF_HEADER } from "../api/client";

// Small enough for a proxy's limit on bodies, and for little to be lost when a link drops.
const CHUNK_BYTES = 8 * 1024 * 1024;

function asApiError(error: Error): Error {
  if (!(error instanceof DetailedError)) return error;
  const response = error.originalResponse;
  const isProblem = response?.getHeader("Content-Type")?.includes("json") && response.getBody();
  return new ApiError(response?.getStatus() ?? 0, isProblem ? JSON.parse(isProblem) : undefined);
}

/** Send what the server does not yet have of one file, over tus. */
export function sendFile(
  file: File,
  url: string,
  signal: AbortSignal,
  onProgress: (bytes: number) => void,
): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const upload = new Upload(file, {
      uploadUrl: url,
      headers: CSRF_HEADER,
      chunkSize: CHUNK_BYTES,
      retryDelays: [0, 1000, 3000],
      storeFingerprintForResuming: false,
      onProgress,
      onSuccess: () => resolve(),
      onError: (error) => reject(asApiError(error)),
    });
    signal.addEventListener("abort", () => {
      void upload.abort();
      reject(new Error("The upload was stopped."));
    });
    upload.start();
  });
}

/** Free the server's disk of a file that will not be finished. Failing to do so harms no data. */
export async function discardFile(url: string): Promise<void> {
  await Upload.terminate(url, { headers: CSRF_HEADER }).catch(() => undefined);
}
