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
