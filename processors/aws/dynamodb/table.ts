import type { DynamoDB, QueryInput, TableDescription } from '@aws-sdk/client-dynamodb';
import { integer, type JsonObject, pause, RunError, type Stage, text } from 'winnow-events';
import { Resource, regionIn } from '../service/clients.js';
import { tolerate, troubleOf, unlessDenied } from '../service/errors.js';
import { Gatherer } from '../service/gatherer.js';
import { fromItem, type Item, identity, toItem } from './items.js';

export const ITEMS_PER_WRITE = 25;
export const KEYS_PER_READ = 100;
const LOOK_EVERY_MS = 250;

export const tableArgument = text({ help: "the table's name or ARN" });
export const backoffFlag = (ms: number) => integer({ default: ms, min: 1, help: 'the first pause before a retry' });

type Names = Record<string, string>;

export class Table {
  readonly dynamodb: Resource<'dynamodb'>;

  constructor(
    readonly name: string,
    private readonly stage: Stage,
    { region = regionIn(name), retryBackoffMs }: { region?: string; retryBackoffMs?: number } = {},
  ) {
    this.dynamodb = new Resource('dynamodb', `table ${name}`, stage, { region, backoffMs: retryBackoffMs });
  }

  /** The names of the key's attributes. Undefined without the right to ask. */
  async keyNames(): Promise<string[] | undefined> {
    const table = await this.describe().catch(unlessDenied);
    return table?.KeySchema?.map(({ AttributeName }) => AttributeName as string);
  }

  async expectKeys(names: readonly string[], hint: string): Promise<void> {
    const actual = (await this.keyNames())?.join(' and ');
    if (actual !== undefined && actual !== names.join(' and '))
      throw new RunError(`table ${this.name} has the key ${actual}, not ${names.join(' and ')}`, hint);
  }

  /** Makes an on-demand table with text keys, and waits for it. True if this call made it, and not another process. */
  async createIfMissing(keys: readonly string[]): Promise<boolean> {
    const look = (): Promise<TableDescription | undefined> =>
      this.describe().catch(tolerate('ResourceNotFoundException'));
    let table = await look();
    const made = table === undefined && (await this.create(keys));
    while ((table === undefined || table.TableStatus === 'CREATING') && !this.stage.signal.aborted) {
      await pause(LOOK_EVERY_MS, this.stage.signal);
      table = await look();
    }
    return made;
  }

  /** False if the condition does not hold. */
  async putIf(item: JsonObject, condition: string, names: Names, values?: JsonObject): Promise<boolean> {
    const request = { TableName: this.name, Item: toItem(item), ...conditional(condition, names, values) };
    const put = this.dynamodb.call('PutItem', (dynamodb) => dynamodb.putItem(request));
    return (await put.catch(tolerate('ConditionalCheckFailedException'))) !== undefined;
  }

  async deleteIf(key: JsonObject, condition: string, names: Names, values?: JsonObject): Promise<void> {
    const request = { TableName: this.name, Key: toItem(key), ...conditional(condition, names, values) };
    await this.dynamodb
      .call('DeleteItem', (dynamodb) => dynamodb.deleteItem(request))
      .catch(tolerate('ConditionalCheckFailedException'));
  }

  /** One call. Gives the items that were left unprocessed. */
  putSome(items: readonly Item[]): Promise<Item[]> {
    return this.dynamodb.once('BatchWriteItem', (dynamodb) => this.batchWrite(dynamodb, items));
  }

  putAll(items: Item[]): Promise<void> {
    return this.dynamodb.callForAll('BatchWriteItem', items, (dynamodb, left) => this.batchWrite(dynamodb, left));
  }

  /** The items of every page. */
  async search(action: 'Query' | 'Scan', input: Omit<QueryInput, 'TableName'>): Promise<JsonObject[]> {
    const pages: Item[][] = [];
    let ExclusiveStartKey: Item | undefined;
    do {
      const request = { ...input, TableName: this.name, ExclusiveStartKey };
      const page = await this.dynamodb.call(action, (db) =>
        action === 'Query' ? db.query(request) : db.scan(request),
      );
      pages.push(page.Items ?? []);
      ExclusiveStartKey = page.LastEvaluatedKey;
    } while (ExclusiveStartKey);
    return this.objectsOf(pages);
  }

  /** A function that gets one item by its key. Those asked for together share a call. */
  getter(batchSize: number, consistent: boolean): (key: JsonObject) => Promise<JsonObject | undefined> {
    const gatherer = new Gatherer<JsonObject, JsonObject | undefined>(batchSize, (keys) => this.get(keys, consistent));
    return (key) => gatherer.ask(key);
  }

  private async get(
    keys: JsonObject[],
    ConsistentRead: boolean,
  ): Promise<(key: JsonObject) => JsonObject | undefined | Promise<JsonObject | undefined>> {
    const { name } = this;
    const distinct = [...new Map(keys.map((key) => [identity(key), toItem(key)])).values()];
    const found = new Map<string, JsonObject>();
    try {
      await this.dynamodb.callForAll('BatchGetItem', distinct, async (dynamodb, Keys) => {
        const answer = await dynamodb.batchGetItem({ RequestItems: { [name]: { Keys, ConsistentRead } } });
        for (const item of this.objectsOf(Object.values(answer.Responses ?? {})))
          found.set(identity(item, Object.keys(keys[0])), item);
        return Object.values(answer.UnprocessedKeys ?? {}).flatMap((left) => left.Keys ?? []);
      });
    } catch (error) {
      if (troubleOf(error) !== 'invalid' || distinct.length === 1) throw error;
      // One bad key fails them all, so each is tried alone.
      return async (key) => (await this.get([key], ConsistentRead))(key);
    }
    return (key) => found.get(identity(key));
  }

  private objectsOf(pages: readonly Item[][]): JsonObject[] {
    return pages.flat().map((item) => {
      if (Object.values(item).some((value) => value === undefined))
        this.stage.warn('the AWS SDK cannot read an attribute named __proto__, so it is left out');
      return fromItem(item);
    });
  }

  private async batchWrite(dynamodb: DynamoDB, items: readonly Item[]): Promise<Item[]> {
    const RequestItems = { [this.name]: items.map((Item) => ({ PutRequest: { Item } })) };
    const { UnprocessedItems = {} } = await dynamodb.batchWriteItem({ RequestItems });
    return Object.values(UnprocessedItems).flatMap((left) => left.map(({ PutRequest }) => PutRequest?.Item as Item));
  }

  private async describe(): Promise<TableDescription | undefined> {
    return (await this.dynamodb.once('DescribeTable', (db) => db.describeTable({ TableName: this.name }))).Table;
  }

  private async create(keys: readonly string[]): Promise<boolean> {
    const creation = this.dynamodb.once('CreateTable', (dynamodb) =>
      dynamodb.createTable({
        TableName: this.name,
        BillingMode: 'PAY_PER_REQUEST',
        KeySchema: keys.map((AttributeName, place) => ({ AttributeName, KeyType: place === 0 ? 'HASH' : 'RANGE' })),
        AttributeDefinitions: keys.map((AttributeName) => ({ AttributeName, AttributeType: 'S' })),
      }),
    );
    return (await creation.catch(tolerate('ResourceInUseException'))) !== undefined;
  }
}

function conditional(ConditionExpression: string, ExpressionAttributeNames: Names, values: JsonObject | undefined) {
  return { ConditionExpression, ExpressionAttributeNames, ExpressionAttributeValues: values && toItem(values) };
}
