import type { Event } from '../event/event.js';

export interface StageInfo {
  /** The name that the processor was called by. */
  readonly name: string;
  readonly tag: string | undefined;
  /** The stage as written, with the names of environment variables and not their values. */
  readonly text: string;
}

export interface StageCounts {
  readonly in: number;
  readonly out: number;
  readonly failed: number;
}

export interface FileAccess {
  readonly stage: StageInfo;
  /** A local path or an `s3://` address. */
  readonly path: string;
  readonly mode: 'read' | 'write';
}

type Done = void | Promise<void>;

/** Code that runs around a run, its stages and their files. A hook that throws fails the run. */
export interface Hooks {
  /** Limits the stage and file hooks to stages with one of these processor names or tags. */
  readonly only?: string | readonly string[];
  /** Before any stage is made. What it sets in `env` is seen by every stage, client and thread. */
  beforeRun?(run: { readonly env: Record<string, string | undefined> }): Done;
  afterRun?(run: { readonly rejected: number }): Done;
  /** Instead of `afterRun`. */
  onRunError?(run: { readonly error: unknown }): Done;
  /** Before the stage is opened. Exactly one of `afterStage` and `onStageError` follows. */
  beforeStage?(stage: StageInfo): Done;
  afterStage?(stage: StageInfo, counts: StageCounts): Done;
  /** The stage failed the run. */
  onStageError?(stage: StageInfo, error: unknown): Done;
  /** The stage could not read or handle one record, and no `err>` port took it. */
  onReject?(stage: StageInfo, rejection: { readonly error: string; readonly event: Event }): void;
  beforeFile?(access: FileAccess): Done;
  afterFile?(access: FileAccess, error: unknown): Done;
}

export function defineHooks(hooks: Hooks): Hooks {
  return hooks;
}
