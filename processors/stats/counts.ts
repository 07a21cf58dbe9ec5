/** Lets other threads count their own share of the events. */
export const MERGE_COUNTS = {
  into(total: { count: number }, part: { count: number }): void {
    total.count += part.count;
  },
};
