import fc from 'fast-check';

// Seeded so that a run is repeatable. FUZZ_SEED and FUZZ_RUNS turn the same properties into a long fuzz.
fc.configureGlobal({ seed: Number(process.env.FUZZ_SEED ?? 20261220), numRuns: Number(process.env.FUZZ_RUNS ?? 200) });
