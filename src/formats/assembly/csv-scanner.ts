// AssemblyScript. Finds the rows and the wanted cells of CSV, 64 bytes at a time, as one bit for each byte.
// ../csv/scanner.ts lays out the memory and describes the rows written here.

const ROW_HEAD: usize = 16;

let delimiter: u8 = 0x2c;
let newline: u8 = 0x0a;
/** All ones if the dialect has the feature. */
let quoting: u64 = 0;
let doubling: u64 = 0;

// What one block must know of the byte before it. These three bits are the whole state.
const IN_QUOTES: u32 = 1;
const AT_CELL_START: u32 = 2;
const AFTER_CLOSING: u32 = 4;
export let state: u32 = AT_CELL_START;

/** The last block's delimiters and line ends outside quotes. */
let delimiters: u64 = 0;
let rowEnds: u64 = 0;

/** Where the next `scan` should start, and how many line ends lie before it. */
export let position: usize = 0;
export let line: i32 = 0;

export function configure(delimiterByte: u8, newlineByte: u8, quote: bool, doubleQuote: bool): void {
  delimiter = delimiterByte;
  newline = newlineByte;
  quoting = quote ? ~(<u64>0) : 0;
  doubling = doubleQuote ? ~(<u64>0) : 0;
}

function bitsOf(at: usize, code: u8): u64 {
  const wanted = i8x16.splat(code);
  const low =
    i8x16.bitmask(i8x16.eq(v128.load(at), wanted)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 16), wanted)) << 16);
  const high =
    i8x16.bitmask(i8x16.eq(v128.load(at, 32), wanted)) | (i8x16.bitmask(i8x16.eq(v128.load(at, 48), wanted)) << 16);
  return <u64>(<u32>low) | ((<u64>(<u32>high)) << 32);
}

/** Sets each bit at which an odd number of bits has been passed. */
function parity(bits: u64): u64 {
  bits ^= bits << 1;
  bits ^= bits << 2;
  bits ^= bits << 4;
  bits ^= bits << 8;
  bits ^= bits << 16;
  return bits ^ (bits << 32);
}

function classify(at: usize, end: usize): void {
  const last: u64 = min<usize>(end - at, 64) - 1;
  const ends = inline.always(bitsOf(at, 0x0a)) | inline.always(bitsOf(at, 0x0d));
  const separators = inline.always(bitsOf(at, delimiter)) & (~(<u64>0) >> (63 - last));
  let quotes = inline.always(bitsOf(at, 0x22)) & quoting;
  const carried = 0 - <u64>(state & IN_QUOTES);
  let inside = carried;
  let closing: u64 = 0;
  while (quotes !== 0) {
    inside = inline.always(parity(quotes)) ^ carried;
    closing = quotes & ~inside & doubling;
    const mayOpen = ((ends | separators | closing) << 1) | <u64>(state > IN_QUOTES);
    // A quote that would open in the middle of a cell is an ordinary character, which changes all after it.
    const stray = quotes & inside & ~mayOpen;
    if (stray === 0) break;
    quotes ^= stray & (0 - stray);
    inside = carried;
    closing = 0;
  }
  delimiters = separators & ~inside;
  rowEnds = ends & ~inside;
  state =
    <u32>((inside >> last) & 1) * IN_QUOTES +
    <u32>(((delimiters | rowEnds) >> last) & 1) * AT_CELL_START +
    <u32>((closing >> last) & 1) * AFTER_CLOSING;
}

/** The place after the last row's end, or with `first` after the first one's; 0 if no row ends. */
export function cut(at: usize, end: usize, first: bool): usize {
  let found: usize = 0;
  for (; at < end; at += 64) {
    inline.always(classify(at, end));
    if (rowEnds === 0) continue;
    if (first) return at + <usize>ctz(rowEnds) + 1;
    found = at + 64 - <usize>clz(rowEnds);
  }
  return found;
}

/**
 * Writes a row for each record from `position` on, until the input or the table ends, and returns the rows' end.
 * `columns` lists the `count` wanted ones, the highest being `reach - 1`; `starts` has room for `reach + 1` offsets.
 */
export function scan(
  input: usize,
  inputEnd: usize,
  row: usize,
  tableEnd: usize,
  columns: usize,
  count: usize,
  reach: usize,
  starts: usize,
): usize {
  const rowSize = ROW_HEAD + 8 * count;
  let start = position - input;
  let startLine = line;
  let lines = line;
  let column: usize = 0;
  state = AT_CELL_START;
  store<usize>(starts, start);

  // One byte more, where the last row ends if its line does not.
  for (let at = position; at <= inputEnd; at += 64) {
    inline.always(classify(at, inputEnd));
    const base = at - input;
    const newlines = inline.always(bitsOf(at, newline));
    let ends = inputEnd - at < 64 ? rowEnds | ((<u64>1) << (<u64>(inputEnd - at))) : rowEnds;
    let rest = at === inputEnd ? 0 : delimiters;
    while (true) {
      const upToEnd = ends ^ (ends - 1);
      let own = rest & upToEnd;
      rest ^= own;
      for (; own !== 0 && column < reach; own &= own - 1)
        store<usize>(starts + 4 * ++column, base + <usize>ctz(own) + 1);
      column += <usize>popcnt(own);
      if (ends === 0) break;

      const end = base + <usize>ctz(ends);
      if (end > start) {
        if (column < reach) store<usize>(starts + 4 * column, end + 1, 4);
        store<usize>(row, start);
        store<usize>(row, end, 4);
        store<i32>(row, startLine, 8);
        store<usize>(row, column + 1, 12);
        for (let i: usize = 0; i < count; i++) {
          const cell = starts + 4 * load<usize>(columns + 4 * i);
          store<usize>(row + 8 * i, load<usize>(cell), ROW_HEAD);
          store<usize>(row + 8 * i, load<usize>(cell, 4) - 1, ROW_HEAD + 4);
        }
        row += rowSize;
      }
      start = end + 1;
      startLine = lines + <i32>popcnt(newlines & upToEnd);
      if (row + rowSize > tableEnd) {
        position = input + start;
        line = startLine;
        return row;
      }
      column = 0;
      store<usize>(starts, start);
      ends &= ends - 1;
    }
    lines += <i32>popcnt(newlines);
  }
  position = inputEnd;
  line = lines;
  return row;
}
