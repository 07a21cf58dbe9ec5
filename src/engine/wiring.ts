// Makes the stages of a run and connects them.
import { hintOf, messageOf, RunError, UsageError } from '../event/errors.js';
import type { Event } from '../event/event.js';
import { invoke } from '../processor/invocation.js';
import { MAIN, reachable } from '../workflow/graph.js';
import { WorkflowError } from '../workflow/place.js';
import { startLink, streamLink } from './asynchronous.js';
import { generate } from './generate.js';
import type { Instance } from './instance.js';
import type { Link } from './port.js';
import type { Run } from './run.js';
import { StageServices } from './services.js';

/** Creates these stages, in order. Nothing is opened or read. */
export async function createStages(run: Run, instances: readonly Instance[]): Promise<void> {
  for (const instance of instances) {
    const { words, hasInput, place } = instance.node;
    try {
      const stage = new StageServices(run, instance);
      const { processor, options, common, kind } = await invoke(words, hasInput, run.registry, stage);
      // A graph may come from another machine.
      if (kind !== instance.node.kind) throw new UsageError(`it is ${kind} here, not ${instance.node.kind}`);
      instance.common = common;
      instance.filter = processor.filter ?? false;
      run.needsReceipts ||= processor.needsReceipts ?? false;
      instance.handlers = await processor.create(options, stage);
      instance.concurrency = common.concurrency ?? instance.handlers.concurrency ?? processor.concurrency ?? 1;
      checkHandlers(instance);
    } catch (error) {
      const message = `${words[0]}: ${messageOf(error)}`;
      const failure =
        error instanceof RunError
          ? new RunError(message, error.hint)
          : new WorkflowError(message, place, hintOf(error));
      failure.cause = error;
      throw failure;
    }
  }
  run.paths.seal();
}

/** A plugin may be plain JavaScript, with no compiler to catch these. */
function checkHandlers(instance: Instance): void {
  const { node, handlers, slots } = instance;
  if (node.kind === 'source' && !handlers?.read) throw new UsageError('a source must have a `read` handler');
  if (node.hasInput && !handlers?.process && !(handlers && instance.isAsynchronous)) {
    throw new UsageError('`create` must return a `process`, `start` or `stream` handler');
  }
  if (node.kind === 'stateless' && (instance.isAsynchronous || handlers.end || handlers.trigger || slots.length > 0)) {
    throw new UsageError('it waits or remembers, so it must be declared `stateful`');
  }
}

/** Connects the created stages. `divert` may put another link in place of an edge's own. */
export function connectStages(run: Run, divert?: (edge: number, link: Link) => Link): void {
  const after = orderDependencies(run);
  run.sequencer.plan(after);
  const asynchronous = run.instances.filter((instance) => instance.isAsynchronous);
  const behindAsynchronous = reachable(
    asynchronous.flatMap(({ id }) => after[id]),
    (id) => after[id],
  );

  const inputs = new Map<string, Link>();
  run.links = run.graph.edges.map(({ to, input }, edge) => {
    const key = `${to} ${input}`;
    const link = inputs.get(key) ?? linkInto(run, run.instances[to], input, behindAsynchronous.has(to));
    inputs.set(key, link);
    return divert?.(edge, link) ?? link;
  });
  for (const instance of run.ordered) {
    for (const port of instance.ports.values()) port.connect((edge) => run.links[edge]);
    if (instance.handlers.combine) run.flow.combiners.push(combiner(run, instance));
  }
  run.flow.awaitStragglers = lateReentry(run);
}

/** Puts re-entry last among the waiting steps of the turn, so that it still comes after the event has finished. */
function lateReentry({ instances, sequencer, flow }: Run): () => void {
  const entries = instances.filter(({ node }) => node.role === 'reenters');
  const attempt = (): true => {
    flow.reenter();
    return true;
  };
  return () => {
    for (const instance of entries)
      if (sequencer.isBlocked(instance)) sequencer.add({ instance, side: 'input', attempt });
  };
}

/** The graph's edges, and links among the stages that share standard output, except those behind a `buffer`. */
function orderDependencies({ instances, after, stdout }: Run): (readonly number[])[] {
  const buffers = instances.filter(({ node }) => node.role === 'decouples').map(({ id }) => id);
  const decoupled = reachable(buffers, (id) => after[id]);
  const writers = (stdout?.owners ?? []).map(({ id }) => id).filter((id) => !decoupled.has(id));
  return after.map((next, id) => (writers.includes(id) ? [...next, ...writers.filter((other) => other !== id)] : next));
}

function linkInto(run: Run, instance: Instance, input: string, mayWait: boolean): Link {
  if (input === MAIN && instance.isAsynchronous)
    return (instance.handlers.start ? startLink : streamLink)(run, instance);
  const link = directLink(run, instance, input);
  if (!mayWait || instance.node.kind === 'stateless') return link;
  return (event) => inOrder(run, instance, () => link(event));
}

function inOrder({ sequencer }: Run, instance: Instance, work: () => void): void {
  if (!sequencer.isBlocked(instance)) work();
  else {
    const attempt = (): true => {
      work();
      return true;
    };
    sequencer.add({ instance, side: 'input', attempt });
  }
}

function directLink(run: Run, instance: Instance, input: string): Link {
  const { handlers, tally, main } = instance;
  const otherwise = input === MAIN && instance.filter ? instance.ports.get('else')?.emit : undefined;
  const call = input === MAIN ? 'handlers.process(event, emit)' : 'handlers.input(input, event, emit)';
  const reject = (event: Event, error: unknown): void => run.problems.reject(instance, event, error);
  const retries = instance.common.retry ?? 0;
  const probe = run.meter?.probe(instance);
  return generate(
    {
      instance,
      flow: run.flow,
      handlers,
      tally,
      main,
      emit: main.emit,
      input,
      otherwise,
      reject,
      retries,
      ...probe?.values,
    },
    // A synchronous stage cannot pause, so it is retried at once, and only while it has emitted nothing.
    `return function link(event) {
      if (instance.broken) return flow.lose();
      tally.in++;
      ${probe?.before ?? ''}
      ${otherwise || retries > 0 ? 'const before = main.count;' : ''}
      ${retries > 0 ? 'for (let failures = 0; ; failures++)' : ''}
      try {
        ${call};
        ${otherwise ? 'if (main.count === before) otherwise(event);' : ''}
        ${retries > 0 ? 'break;' : ''}
      } catch (error) {
        ${retries > 0 ? 'if (failures < retries && main.count === before) continue;' : ''}
        reject(event, error);
        ${retries > 0 ? 'break;' : ''}
      }
      ${probe?.after ?? ''}
    }`,
  );
}

function combiner(run: Run, instance: Instance): () => void {
  const combine = (): void => {
    if (!instance.marked) return;
    instance.marked = false;
    try {
      instance.handlers.combine?.(instance.main.emit);
    } catch (error) {
      run.problems.fail(instance, error);
    }
  };
  return () => inOrder(run, instance, combine);
}
