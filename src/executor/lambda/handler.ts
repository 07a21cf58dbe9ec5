import { DEFAULT_SETTINGS, type Host } from '../../engine/host.js';
import { messageOf, RunError, UsageError } from '../../event/errors.js';
import { Event } from '../../event/event.js';
import type { Value } from '../../event/value.js';
import { defineProcessor } from '../../processor/declaration.js';
import type { Outcome } from '../../processor/handlers.js';
import type { Registry } from '../../processor/registry.js';
import { Environment } from '../../workflow/environment.js';
import { readWorkflow } from '../../workflow/index.js';
import { registryOf } from '../blueprint.js';
import { emfLines } from '../emf.js';
import { prepare } from '../index.js';
import type { Installation } from '../job.js';
import { embeddedHost } from '../library/host.js';
import { listenersOf } from '../library/reporting.js';
import { withRunHooks } from '../run-hooks.js';
import { processStreams } from '../streams.js';
import { isOn, pluginsIn, workflowSources } from '../variables.js';
import { invocationGraph, PAYLOAD, RESPONSE } from './graph.js';
import { identifierOf, Ledger, recordsOf } from './records.js';

/** Each defaults to an environment variable. */
export interface LambdaOptions {
  /** `WINNOW_WORKFLOW` or `WINNOW_WORKFLOW_FILE`, also with the prefix `EVENTWINNOWER`. */
  readonly workflow?: string;
  /** `WINNOW_LAMBDA_RECORDS`: each item of the payload's `Records` is an event. */
  readonly records?: boolean;
  /** `WINNOW_LAMBDA_PARTIAL_BATCH`: as `records`, and the response lists those that must be sent again. */
  readonly partialBatch?: boolean;
  /** `WINNOW_EMF`: the CloudWatch namespace for each stage's metrics. */
  readonly emf?: string;
  /** `WINNOW_PLUGINS`. */
  readonly plugins?: readonly string[];
}

export type LambdaHandler = (payload: unknown, context?: { getRemainingTimeInMillis?(): number }) => Promise<unknown>;

const DEFAULT_WORKFLOW = 'lambda | print -p';
/** The share of an invocation's time after which input stops, to leave some for flushing. */
const WORKING_SHARE = 0.9;

export function lambdaHandler(options: LambdaOptions, installation: Installation): LambdaHandler {
  return async (given, context) => {
    const { env } = process;
    const { partialBatch = isOn(env.WINNOW_LAMBDA_PARTIAL_BATCH), records = isOn(env.WINNOW_LAMBDA_RECORDS) } = options;
    const payload = (given ?? null) as Value;
    const invocation = new Invocation(options, installation, records || partialBatch ? recordsOf(payload) : [payload]);
    const failure = await invocation.run(context?.getRemainingTimeInMillis?.());
    const undelivered = invocation.undelivered();
    const identifiers = undelivered.map(identifierOf);
    const isPartial = partialBatch && !identifiers.includes(undefined) && (!failure || undelivered.length > 0);
    if (isPartial && !(failure instanceof UsageError)) {
      if (failure) processStreams.stderr(`winnow: ${failure.message}\n`);
      return { batchItemFailures: identifiers.map((itemIdentifier) => ({ itemIdentifier })) };
    }
    if (failure) throw failure;
    if (undelivered.length > 0) throw new RunError(invocation.firstProblem ?? 'some events were not delivered');
    return invocation.response();
  };
}

/** A fresh graph for one payload. */
class Invocation {
  firstProblem: string | undefined;
  private readonly collected: Event[] = [];
  private readonly environment = new Environment(process.env, false, listenersOf({}).onWarning);
  private ledger: Ledger;

  constructor(
    private readonly options: LambdaOptions,
    private readonly installation: Installation,
    records: readonly Value[],
  ) {
    this.ledger = new Ledger(records, 1);
  }

  /** Resolves to the run's failure, if it failed. */
  async run(remainingMs: number | undefined): Promise<Error | undefined> {
    const plugins = this.options.plugins ?? pluginsIn(process.env);
    try {
      const registry = await registryOf(this.installation.catalogue, plugins);
      this.addStages(registry);
      await withRunHooks(registry, process.env, () => this.execute(registry, plugins, remainingMs));
      return undefined;
    } catch (error) {
      const message = this.environment.redact(messageOf(error));
      return error instanceof UsageError ? new UsageError(message, error.hint) : new RunError(message);
    }
  }

  undelivered(): Value[] {
    return this.ledger.undelivered();
  }

  /** Lambda writes it with `JSON.stringify`, which refuses a bigint, so long integers become doubles here. */
  response(): unknown {
    const values = this.collected.map((event) => JSON.parse(event.text()));
    return values.length > 1 ? values : (values[0] ?? null);
  }

  private async execute(registry: Registry, plugins: readonly string[], remainingMs?: number): Promise<number> {
    const { env } = process;
    const { environment, installation } = this;
    const { workflow, emf = env.WINNOW_EMF } = this.options;
    const host = this.host();
    const found = workflowSources(env, workflow === undefined ? [] : [workflow]);
    const sources = found.length > 0 ? found : [{ name: 'workflow', text: DEFAULT_WORKFLOW }];
    const graph = invocationGraph(await readWorkflow(sources, { registry, environment, warn: host.warn }));
    this.ledger = new Ledger(this.ledger.records, graph.stages.filter(({ kind }) => kind === 'source').length);
    const settings = { ...DEFAULT_SETTINGS, timing: Boolean(emf) };
    const { workerUrl } = installation;
    const execution = await prepare({
      graph,
      settings,
      registry,
      host,
      plugins,
      workerUrl,
      threading: { executor: 'auto' },
    });
    const deadline =
      remainingMs === undefined ? undefined : setTimeout(() => execution.interrupt(), remainingMs * WORKING_SHARE);
    try {
      return await execution.execute();
    } finally {
      clearTimeout(deadline);
      if (emf) for (const line of emfLines(emf, graph, execution.stats())) processStreams.stderr(`${line}\n`);
    }
  }

  private host(): Host {
    const listeners = listenersOf({});
    return embeddedHost(process.env, this.environment, {
      ...listeners,
      onReject: (rejected) => {
        this.firstProblem ??= `${rejected.stage}: ${rejected.error}`;
        listeners.onReject(rejected);
      },
    });
  }

  private addStages(registry: Registry): void {
    const deliveries = (): { events: Event[]; settle(outcome: Outcome): void }[] =>
      this.ledger.records.map((record, index) => ({
        events: [Event.of(record)],
        settle: (outcome) => this.ledger.settle(index, outcome),
      }));
    const process = (event: Event): void => void this.collected.push(event.keep());
    registry.add(
      defineProcessor({ names: [PAYLOAD], summary: '', kind: 'source', create: () => ({ read: deliveries }) }),
    );
    registry.add(defineProcessor({ names: [RESPONSE], summary: '', kind: 'sink', create: () => ({ process }) }));
  }
}
