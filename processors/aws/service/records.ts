// What Kinesis and Firehose have in common as sinks.
import type { Failure } from '../../shared/batching-sink.js';

export const RECORDS_PER_CALL = 500;

/** Results stand in the order of the records. Every error that they can hold may pass. */
export function failedRecords(results: readonly { ErrorCode?: string; ErrorMessage?: string }[] = []): Failure[] {
  return results.flatMap(({ ErrorCode, ErrorMessage }, index) =>
    ErrorCode ? [{ index, reason: ErrorMessage ? `${ErrorCode}: ${ErrorMessage}` : ErrorCode }] : [],
  );
}
