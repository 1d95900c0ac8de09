import fc from 'fast-check';
import { afterAll, expect, vi } from 'vitest';

// Property tests are reproducible. SEED=n tries other cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 21) });

// Values such as Transaction and Psbt keep their content in private fields, so any two would pass as equal.
expect.addEqualityTesters([(a, b) => (a?.toHex && b?.toHex ? a.toHex() === b.toHex() : undefined)]);

// Most files share a process with the next one.
afterAll(() => {
  vi.restoreAllMocks().unstubAllEnvs().unstubAllGlobals().useRealTimers();
});
