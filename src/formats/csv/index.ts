// Loaded only when there is CSV to read.
export { csvCodec } from './codec.js';
export { readLayout } from './layout.js';
export { CsvCutter } from './scanner.js';
