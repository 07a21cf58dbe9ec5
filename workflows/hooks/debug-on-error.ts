// At the first bad record or failed stage, waits on loopback for a debugger (chrome://inspect) and stops there.
import inspector from 'node:inspector';
import { defineHooks, type StageInfo } from 'winnow-events';

function debug(stage: StageInfo, problem: unknown): void {
  if (inspector.url() !== undefined) return;
  inspector.open(Number(process.env.DEBUG_PORT ?? 9229), '127.0.0.1', true);
  console.error(stage.text, problem);
  // biome-ignore lint/suspicious/noDebugger: stopping here is the point
  debugger;
}

export default defineHooks({
  onStageError: debug,
  onReject: (stage, { error, event }) => debug(stage, { error, event: event.value }),
});
