// `winnow-events/lambda`. Every name here is kept in all later releases.
import { type LambdaHandler, type LambdaOptions, lambdaHandler } from './executor/lambda/handler.js';
import { installation } from './installation.js';

export type { LambdaHandler, LambdaOptions };

/** A handler that runs a workflow on each payload. It responds with what the workflow's `acc` stages hold. */
export function createHandler(options: LambdaOptions = {}): LambdaHandler {
  return lambdaHandler(options, installation);
}

/** The handler that takes all its options from the environment. */
export const handler: LambdaHandler = createHandler();
