const LONGEST_PAUSE_MS = 100;

/** Repeats `attempt` while it fails in a way that may pass, and throws its last error once the time is up. */
export async function retry<Result>(
  timeoutMs: number,
  mayPass: (error: unknown) => boolean,
  attempt: () => Result | Promise<Result>,
): Promise<Result> {
  const deadline = performance.now() + timeoutMs;
  for (let pause = 2; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    try {
      return await attempt();
    } catch (error) {
      if (!mayPass(error) || performance.now() >= deadline) throw error;
    }
    // A random length keeps rivals from meeting again.
    await new Promise((resolve) => setTimeout(resolve, Math.random() * pause));
  }
}
