import type { Instance } from '../instance.js';
import type { Link } from '../port.js';
import type { Run } from '../run.js';
import { timeOf } from './passage.js';
import { countedAdmission, sourceFeed } from './source-feed.js';

/** Runs every source to its end, each at its own pace. */
export async function runLive(run: Run, onStart: () => void): Promise<void> {
  onStart();
  await Promise.all(
    run.sources.map((source) => drive(run, source).catch((error: unknown) => run.problems.fail(source, error))),
  );
}

async function drive(run: Run, source: Instance): Promise<void> {
  const { clock, pressure } = run;
  const feed = sourceFeed(run, source, timed(run, source, countedAdmission(run, source)));
  for (let passage = await feed.next(); passage !== undefined; passage = await feed.next()) {
    const { time } = passage.delivery;
    if (time !== undefined) await clock.sleepUntil(time, source.signal);
    while (pressure.mustWait(source)) await pressure.clearFor(source);
    if (source.halted || (time !== undefined && source.signal.aborted)) passage.finish(false);
    else passage.deliver();
    await run.breathe();
  }
}

function timed(run: Run, source: Instance, admit: Link): Link {
  if (source.common.time === undefined) return admit;
  return (event) => {
    run.flow.time = timeOf(run, source, event);
    if (run.flow.time !== undefined) admit(event);
  };
}
