/** A whole number with commas between its thousands. `toLocaleString` takes 20 ms to load its tables. */
export function grouped(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}
