/** The base of errors whose message is meant for the user. A hint says what to try. */
abstract class WinnowError extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
    this.name = new.target.name;
  }
}

/** A mistake in the command line or the workflow. Exit code 2. */
export class UsageError extends WinnowError {}

/** A failure that ends the run, where any other error thrown by a stage rejects one event. Exit code 1. */
export class RunError extends WinnowError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
