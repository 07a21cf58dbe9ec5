// Runs CREDENTIALS_COMMAND before the run, and sets the NAME=value lines that it prints. For AWS:
//   CREDENTIALS_COMMAND='aws configure export-credentials --format env-no-export'
import { execSync } from 'node:child_process';
import { parseEnv } from 'node:util';
import { defineHooks, UsageError } from 'winnow-events';

export default defineHooks({
  beforeRun({ env }) {
    if (!env.CREDENTIALS_COMMAND) throw new UsageError('CREDENTIALS_COMMAND is not set');
    // Standard input belongs to the workflow.
    const output = execSync(env.CREDENTIALS_COMMAND, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
    Object.assign(env, parseEnv(output));
  },
});
