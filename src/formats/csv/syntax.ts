/** How rows are split into cells. */
export interface Dialect {
  readonly delimiter: number;
  readonly quote: boolean;
  readonly doubleQuote: boolean;
}

/**
 * Which cells are numbers: none, those with a decimal `point`, those with a decimal `comma`, or those that are `sure`
 * to mean the same either way, as 1.234 is not.
 */
export type Numbers = 'none' | 'point' | 'comma' | 'sure';

/** All that the start of a CSV input said about the rest. */
export interface CsvSyntax extends Dialect {
  readonly kind: 'csv';
  readonly names: readonly string[];
  /** How many cells every row has, unless any number will do. */
  readonly width?: number;
  readonly trim: boolean;
  readonly numbers: Numbers;
  /** Whether the header ends in a delimiter. A row that does too has no cell after it. */
  readonly terminated: boolean;
  /** Whether a row of empty cells is skipped. */
  readonly skipEmpty: boolean;
  /** The byte by which lines are counted. */
  readonly newline: number;
}

export const nameOfColumn = (names: readonly string[], column: number): string => names[column] ?? `Column${column}`;
