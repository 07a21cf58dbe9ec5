import { defineProcessor, expression, fieldOf, integer, isObject } from 'winnow-events';
import { batchingSink } from '../shared/batching-sink.js';
import { fromItem, identity, toItem } from './dynamodb/items.js';
import { backoffFlag, ITEMS_PER_WRITE, Table, tableArgument } from './dynamodb/table.js';
import { regionFlag } from './service/clients.js';
import { remedy } from './service/errors.js';

/** Of the 16 MB that a request may have. An item's own limit is not a matter of JSON, so the service judges that. */
const REQUEST_BYTES = 15_000_000;

export default defineProcessor({
  names: ['dynamodbput', 'dynamodb_put'],
  summary: 'store each event as an item in a DynamoDB table',
  details: 'Of items with one key, the last wins. Every event passes on; one that the table refuses is also rejected.',
  kind: 'sink',
  concurrency: 1,
  args: { table: tableArgument },
  flags: {
    jmespath: expression({ short: 'j', default: '@', help: 'the item' }),
    batchSize: integer({ default: ITEMS_PER_WRITE, min: 1, max: ITEMS_PER_WRITE, help: 'items in one call' }),
    retryBackoffMs: backoffFlag(100),
    region: regionFlag,
  },
  examples: [{ run: 'json | dynamodbput users -j "{id: user.id, seen: time}"' }],
  create({ table: name, jmespath, batchSize, ...settings }, stage) {
    const table = new Table(name, stage, settings);
    // While they are unknown, the service refuses a batch that repeats a key, and its halves are sent in turn.
    let keyNames: string[] | undefined;
    return {
      ...batchingSink(stage, {
        limits: { count: batchSize, bytes: REQUEST_BYTES },
        backoffMs: settings.retryBackoffMs,
        entry(event) {
          const value = jmespath.evaluate(event);
          if (!isObject(value)) throw new Error('the item is not an object');
          const lacking = keyNames?.find((key) => fieldOf(value, key) === undefined);
          if (lacking !== undefined) throw new Error(`the item lacks the key \`${lacking}\``);
          return { item: toItem(value), id: identity(value, keyNames) };
        },
        sizeOf: ({ item }) => Buffer.byteLength(JSON.stringify(item)),
        async send(entries) {
          const latest = new Map(entries.map(({ id, item }) => [id, item]));
          const unprocessed = await table.putSome([...latest.values()]);
          const left = new Set(unprocessed.map((item) => identity(fromItem(item), keyNames)));
          // An item that cannot be recognised might be any of them.
          const isCertain = [...left].every((id) => latest.has(id));
          const reason = `table ${name} has too little capacity`;
          return entries.flatMap(({ id }, index) => (isCertain && !left.has(id) ? [] : [{ index, reason }]));
        },
        remedy,
      }),
      async open() {
        keyNames = await table.keyNames();
      },
    };
  },
});
