const NEWLINE = 0x0a;
const SHOWN_BYTES = 256;

/** Is told of a line that is left out: why, and how it starts. */
export type Refuse = (error: string, start: string) => Promise<void>;

/**
 * Passes on only whole lines of at most `longest` bytes, so that one client can neither fill memory nor have half a
 * line taken for an event. A last line needs no line end if the stream ends properly.
 */
export async function* wholeLines(
  stream: AsyncIterable<Buffer>,
  longest: number,
  refuse: Refuse,
): AsyncGenerator<Buffer> {
  let open: Buffer[] = [];
  let openBytes = 0;
  let skipping = false;
  const refuseOpen = (error: string): Promise<void> => {
    const start = Buffer.concat(open, Math.min(openBytes, longest, SHOWN_BYTES)).toString();
    [open, openBytes] = [[], 0];
    return refuse(error, start);
  };

  try {
    for await (const bytes of stream) {
      for (let at = 0; at < bytes.length; ) {
        // With room for just the longest line and its end, every line that ends in the piece is short enough.
        const piece = bytes.subarray(at, at + longest + 1 - openBytes);
        const cut: number = (skipping ? piece.indexOf(NEWLINE) : piece.lastIndexOf(NEWLINE)) + 1;
        const used = cut > 0 ? piece.subarray(0, cut) : piece;
        at += used.length;
        if (skipping) {
          skipping = cut === 0;
          continue;
        }
        open.push(used);
        openBytes += used.length;
        if (cut > 0) {
          const whole = open.length === 1 ? used : Buffer.concat(open);
          [open, openBytes] = [[], 0];
          yield whole;
        } else if (openBytes > longest) {
          await refuseOpen(`longer than ${longest} bytes; --max-line raises the limit`);
          skipping = true;
        }
      }
    }
  } catch (error) {
    if (openBytes > 0) await refuseOpen('cut off when the connection was lost');
    throw error;
  }
  if (openBytes > 0) yield Buffer.concat(open);
}
