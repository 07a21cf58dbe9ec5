// Runs one query on all cores, and writes its rows to stdout as JSON lines. A lone `json` column is written as it is.
import { DuckDBInstance } from '@duckdb/node-api';

const [query] = process.argv.slice(2);
const format = /^SELECT (json|arg_min\(json)\b/.test(query) ? "csv, HEADER false, QUOTE '', ESCAPE ''" : 'json';
const connection = await (await DuckDBInstance.create(':memory:')).connect();
await connection.run(`COPY (${query}) TO '/dev/stdout' (FORMAT ${format}, USE_TMP_FILE false)`);
