import fc from 'fast-check';

// Property tests are reproducible. SEED=n tries other cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 21) });
