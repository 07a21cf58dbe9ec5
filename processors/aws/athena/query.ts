import { randomUUID } from 'node:crypto';
import type { QueryExecution } from '@aws-sdk/client-athena';
import { pause, RunError, type Stage } from 'winnow-events';
import { Resource } from '../service/clients.js';

export const ROWS_PER_PAGE = 1000;
const FIRST_LOOK_MS = 100;
const LONGEST_LOOK_MS = 2000;

interface Page {
  readonly names: readonly string[];
  /** A NULL is undefined. */
  readonly rows: readonly (readonly (string | undefined)[])[];
}

export class Query {
  private readonly athena: Resource<'athena'>;
  /** The query's ID, for as long as it may be running. */
  private running: Promise<string | undefined> | undefined;

  constructor(
    private readonly sql: string,
    private readonly workgroup: string | undefined,
    private readonly location: string | undefined,
    private readonly stage: Stage,
  ) {
    this.athena = new Resource('athena', `workgroup ${workgroup ?? 'primary'}`, stage);
  }

  /** Resolves when the query has succeeded, or to undefined if the run is stopped first. */
  async run(): Promise<QueryExecution | undefined> {
    const { signal } = this.stage;
    this.running = this.start();
    const QueryExecutionId = await this.running;
    for (let ms = FIRST_LOOK_MS; !signal.aborted; ms = Math.min(2 * ms, LONGEST_LOOK_MS)) {
      const { QueryExecution: execution } = await this.athena.call('GetQueryExecution', (athena) =>
        athena.getQueryExecution({ QueryExecutionId }),
      );
      const { State, StateChangeReason = 'no reason given' } = execution?.Status ?? {};
      if (State === 'QUEUED' || State === 'RUNNING') {
        await pause(ms, signal);
        continue;
      }
      this.running = undefined;
      if (State === 'SUCCEEDED') return { ...execution, QueryExecutionId };
      const ending = State === 'CANCELLED' ? 'was cancelled' : 'failed';
      throw new RunError(`query ${QueryExecutionId} ${ending}: ${StateChangeReason.replace(/\s+/g, ' ')}`);
    }
    return undefined;
  }

  async *pages({ QueryExecutionId, StatementType = 'DML' }: QueryExecution, size: number): AsyncIterable<Page> {
    // Only the results of a SELECT start with their column names.
    let mayBeHeader = StatementType === 'DML';
    let names: string[] = [];
    let NextToken: string | undefined;
    do {
      const request = { QueryExecutionId, NextToken, MaxResults: Math.min(size, ROWS_PER_PAGE) };
      const page = await this.athena.call('GetQueryResults', (athena) => athena.getQueryResults(request));
      names = page.ResultSet?.ResultSetMetadata?.ColumnInfo?.map(({ Name = '' }) => Name) ?? names;
      const rows = (page.ResultSet?.Rows ?? []).map(({ Data = [] }) => Data.map((cell) => cell.VarCharValue));
      if (mayBeHeader && rows.length > 0) {
        if (names.every((name, at) => rows[0][at] === name)) rows.shift();
        mayBeHeader = false;
      }
      yield { names, rows };
      NextToken = page.NextToken;
    } while (NextToken);
  }

  /** A query that is left running goes on costing money. */
  async stop(): Promise<void> {
    const QueryExecutionId = await this.running?.catch(() => undefined);
    if (QueryExecutionId === undefined) return;
    await this.athena.once('StopQueryExecution', (athena) => athena.stopQueryExecution({ QueryExecutionId }));
  }

  private async start(): Promise<string | undefined> {
    const { sql, workgroup, location } = this;
    const request = {
      QueryString: sql,
      WorkGroup: workgroup,
      ResultConfiguration:
        location === undefined ? undefined : { OutputLocation: location.replace(/^(s3:\/\/)?/, 's3://') },
      // With one token for every attempt, a retry cannot start a second query.
      ClientRequestToken: randomUUID(),
    };
    return (await this.athena.call('StartQueryExecution', (athena) => athena.startQueryExecution(request)))
      .QueryExecutionId;
  }
}
