// For the stages that match their events with those of a second stream.
import { expression, type Stage, UsageError } from 'winnow-events';

export const otherKeyFlag = expression({
  short: 'k',
  long: 'key',
  placeholder: 'EXPR',
  help: "the key of the other stream's events, if it differs",
});

export function requireSideInput({ name, inputs }: Stage): void {
  if (inputs.length === 0) throw new UsageError('it needs a second stream', `write: ${name} KEY < $other`);
}
