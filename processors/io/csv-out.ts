import { defineProcessor, type Handlers, type Stage, text, toggle, UsageError } from 'winnow-events';
import { CsvRows, type CsvStyle, checkStyle, csvFlags } from './writing/csv-rows.js';
import { inPages } from './writing/pages.js';

/** The events whose fields make the header on standard output. */
const SURVEYED = 10_000;

function toStdout(style: CsvStyle, stage: Stage): Handlers {
  checkStyle(style);
  const output = stage.stdout();
  const rows = new CsvRows(style);
  let hasHeader = false;
  const pages = inPages(
    stage,
    (count) => hasHeader || style.columns !== undefined || count >= SURVEYED,
    (page) => {
      const lines = rows.rows(page, (event, error) => stage.reject(event, error));
      if (rows.width === 0) return;
      output.text(hasHeader ? lines : rows.header() + lines);
      rows.fix();
      hasHeader = true;
    },
  );
  return {
    ...pages,
    async end(emit) {
      await pages.end?.(emit);
      if (!hasHeader) output.text(rows.header());
      hasHeader = rows.width > 0;
    },
  };
}

export default defineProcessor({
  names: ['csv_out'],
  summary: 'write events as CSV, and pass them on',
  details: `Cells line up by name, and nested values are JSON. A file has a column for every field of every event. \
On standard output, and with --append, the header comes from the first events; a later one with another field is \
written without it, and reported.`,
  kind: 'sink',
  args: { file: text({ optional: true, help: 'a file or s3://BUCKET/KEY (default: standard output)' }) },
  flags: { ...csvFlags, append: toggle({ short: 'a', help: 'add to the file as events come' }) },
  examples: [
    {
      run: 'csv_out',
      input: [
        { user: 'ana', tags: ['a'] },
        { note: '=1+1', user: 'bo' },
      ],
      output: `user,tags,note\nana,"[""a""]",\nbo,,'=1+1\n`,
    },
  ],
  async create({ file, append, ...style }, stage) {
    if (file === undefined || file === '-') {
      if (append) throw new UsageError('--append needs a file');
      return toStdout(style, stage);
    }
    const { toFiles } = await import('./writing/plan.js');
    return toFiles(file, { ...style, append, format: /\.tsv(\.\w+)?$/i.test(file) ? 'tsv' : 'csv' }, stage);
  },
});
