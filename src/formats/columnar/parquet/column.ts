import { crc32 } from 'node:zlib';
import type { ColumnMetaData, DataReader, PageHeader, SchemaTree } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { decompressPage, readDataPage, readDataPageV2 } from 'hyparquet/src/datapage.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { compressorsFor } from './compressors.js';
import { type Speller, spellerOf } from './types.js';

type Decoder = Parameters<typeof readDataPage>[2];

const viewOf = (bytes: Uint8Array): DataReader => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

/** Steps through the entries of one column, a page at a time. */
export class Column {
  /** How many of the optional and repeated nodes above the next entry are present. */
  definition = 0;
  /** Which repeated node the next entry adds an item to; 0 if it starts a row. */
  repetition = 0;
  isSpent = true;

  private readonly spell: Speller;
  private decoder!: Decoder;
  private chunk!: DataReader;
  /** The entries in later pages. */
  private unread = 0;
  private dictionary: readonly string[] = [];

  private entries = 0;
  private entry = 0;
  private definitions: ArrayLike<number> = [];
  private repetitions: ArrayLike<number> = [];
  private values: ArrayLike<unknown> = [];
  private value = 0;
  private isIndexed = false;

  /** @param present the definition of an entry that has a value */
  constructor(
    private readonly trail: SchemaTree[],
    private readonly present: number,
  ) {
    this.spell = spellerOf(trail[trail.length - 1].element);
  }

  open(bytes: Uint8Array, { type, codec, num_values, path_in_schema }: ColumnMetaData): void {
    const { element } = this.trail[this.trail.length - 1];
    if (type !== element.type) throw new Error('a column does not fit the schema');
    const schema = { type, element, schemaPath: this.trail, pathInSchema: path_in_schema };
    this.decoder = { ...schema, codec, compressors: compressorsFor(codec), parsers: DEFAULT_PARSERS };
    this.chunk = viewOf(bytes);
    this.unread = Number(num_values);
    this.dictionary = [];
    this.entry = this.entries = 0;
    this.isSpent = false;
    this.look();
  }

  /** The JSON of the next entry's value. */
  take(): string {
    const stored = this.values[this.value++];
    const text =
      this.isIndexed || stored === undefined ? this.dictionary[stored as number] : this.spell(stored as never);
    if (text === undefined) throw new Error('a page lacks a value');
    this.skip();
    return text;
  }

  skip(): void {
    if (this.isSpent) throw new Error('a column has fewer values than there are rows');
    this.entry++;
    this.look();
  }

  private look(): void {
    while (this.entry === this.entries && this.unread > 0) this.readPage();
    const { entry, definitions, repetitions } = this;
    this.isSpent = entry === this.entries;
    this.definition = entry < definitions.length ? definitions[entry] : this.present;
    this.repetition = this.isSpent || repetitions.length === 0 ? 0 : repetitions[entry];
  }

  private readPage(): void {
    const { chunk, decoder } = this;
    const header = parquetHeader(chunk);
    const stored = this.bodyOf(header);
    const expanded = (): Uint8Array =>
      decompressPage(stored, header.uncompressed_page_size, decoder.codec, decoder.compressors);
    const { dictionary_page_header: words, data_page_header: first, data_page_header_v2: second } = header;
    if (words) {
      const page = expanded();
      if (words.num_values > 8 * page.length) throw new Error('a dictionary is shorter than it says');
      const values = readPlain(viewOf(page), decoder.type, words.num_values, decoder.element.type_length);
      this.dictionary = Array.from<unknown, string>(values, (value) => this.spell(value as never));
    }
    const data = first ?? second;
    if (data === undefined) return;
    if (!(data.num_values >= 0 && data.num_values <= this.unread)) throw new Error('a page is longer than its column');
    // hyparquet would look for the levels for ever.
    if (second && !(second.definition_levels_byte_length >= 0 && second.repetition_levels_byte_length >= 0))
      throw new Error("a page's header is not whole");
    const page = first ? readDataPage(expanded(), first, decoder) : readDataPageV2(stored, header, decoder);
    this.unread -= data.num_values;
    this.entries = data.num_values;
    this.entry = this.value = 0;
    this.definitions = page.definitionLevels ?? [];
    this.repetitions = page.repetitionLevels;
    this.values = page.dataPage;
    this.isIndexed = data.encoding.endsWith('_DICTIONARY');
  }

  private bodyOf({ compressed_page_size: length, crc }: PageHeader): Uint8Array {
    const { chunk } = this;
    const body = new Uint8Array(chunk.view.buffer, chunk.view.byteOffset + chunk.offset, length);
    chunk.offset += body.length;
    if (crc !== undefined && crc32(body) !== crc >>> 0) throw new Error("a page's checksum is wrong");
    return body;
  }
}
