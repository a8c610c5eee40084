/** A name in the header row, or a position that counts from 1. */
export type Column = string | number;

/** How to find the keys in an input: the flags that build, query and verify share. */
export interface InputOptions {
  column?: Column;
  values?: Column;
  header?: boolean;
  delimiter?: string;
  /** Default true. */
  quotes?: boolean;
  hex?: boolean;
  trim?: boolean;
  encoding?: string;
  hashes?: boolean;
}

export function isName(column: Column | undefined): column is string {
  return typeof column === 'string';
}

export function expectsHeader({ header, column, values }: InputOptions): boolean {
  return header === true || isName(column) || isName(values);
}
