/** Finds where records end, so that input can be cut into chunks that are read independently. */
export interface Cutter {
  /**
   * Is shown each piece of a stream once, in order. Returns how many of its bytes complete whole records, which is 0
   * while a record is still open.
   */
  cut(piece: Buffer): number;
  /**
   * The first place in a window from the middle of a file where a record is certain to start, or 0. A format in which
   * that depends on everything before leaves this out, and its files are read as streams.
   */
  boundaryIn?(window: Buffer): number;
}
