// What the machinery itself costs.
import { race, winnow } from '../commands.js';
import { inputs, scaled } from '../inputs.js';
import { type Result, time } from '../result.js';
import { measureRing } from '../ring-rates.js';

const STAGES = [
  ['null', 'passes events on', 10],
  ['match ok', 'also reads and tests a field', undefined],
] as const;
const MORE_STAGES = 20;
const SMALL_EVENTS = scaled(6_000_000);

export async function* engine(): AsyncIterable<Result> {
  for (const [stage, does, atMost] of STAGES) {
    const chain = (count: number): string => `json ${`| ${stage} `.repeat(count)}| null`;
    const [long, short] = race([1 + MORE_STAGES, 1].map((count) => winnow(['-j', '1', chain(count)], inputs.small())));
    yield {
      measure: `one more stage that ${does} (\`${stage}\`), for each event`,
      winnow: `${1 + MORE_STAGES} stages ${time(long)}`,
      peer: `1 stage ${time(short)}`,
      figure: ((long - short) * 1e9) / MORE_STAGES / SMALL_EVENTS,
      unit: 'ns',
      atMost,
    };
  }

  const { ringPerSecond, postMessagePerSecond } = await measureRing(scaled(3_000_000));
  yield {
    measure: '32-byte messages between threads',
    winnow: `${(ringPerSecond / 1e6).toFixed(1)} M/s`,
    peer: `\`postMessage\` ${(postMessagePerSecond / 1e6).toFixed(2)} M/s`,
    figure: ringPerSecond / postMessagePerSecond,
    unit: 'x speed',
    atLeast: 10,
  };
}
