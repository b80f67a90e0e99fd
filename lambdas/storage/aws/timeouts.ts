// The SDK waits for ever on a request that hangs. Its own timeouts would not do: it stops retrying once fifty requests
// have met one, which a burst of writes to a slow table brings about.

/** The time for each attempt, in which the SDK also repeats what is throttled. */
export const TIMEOUTS_MS = [1500, 2500];
/** For the table of calls: a new table takes only 4 MB a second, so a large event may need longer. */
export const LONG_TIMEOUTS_MS = [...TIMEOUTS_MS, 4000];

/** Makes a request, and makes it again if it gets no answer in time. */
export async function withTimeouts<Output>(
  send: (options: { abortSignal: AbortSignal }) => Promise<Output>,
  [ms = 0, ...later] = TIMEOUTS_MS,
): Promise<Output> {
  const abortSignal = AbortSignal.timeout(ms);
  try {
    return await send({ abortSignal });
  } catch (error) {
    if (!(error instanceof Error && error.name === 'AbortError') || later.length === 0) throw error;
    return withTimeouts(send, later);
  }
}
