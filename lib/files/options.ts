import type { HostURL } from '../core/host-types';
import { asFlag, type Spelling } from '../core/spelling';
import type { WarningCode } from './warning-codes';

/** A name in the header row or of a JSON field, or a position that counts from 1. */
export type Column = string | number;

export const FORMATS = [
  'lines',
  'csv',
  'copy',
  'json',
  'json-object',
  'domains',
  'checksums',
  'dictionary',
] as const;
export type Format = (typeof FORMATS)[number];

/** How to find the keys in a file. Each is also a flag of the `burr` command. */
export interface InputOptions {
  /** Default: a table or JSON if the name or other options say so, and otherwise lines. */
  format?: Format | undefined;
  /** The keys' column in a table, or their field in JSON, such as `'user.id'`. A name implies a header row. */
  column?: Column | undefined;
  /** The same for the values. */
  values?: Column | undefined;
  /** Whether the first row holds names, not keys. */
  header?: boolean | undefined;
  /** What separates cells; `'space'` is any run of spaces and tabs. Default: detected. */
  delimiter?: string | undefined;
  /** Whether cells may be quoted. Default true. */
  quotes?: boolean | undefined;
  /** Lines that start with this are skipped. */
  comment?: string | undefined;
  /** A key is the bytes that its hexadecimal digits spell. Default: true for `'checksums'`. */
  hex?: boolean | undefined;
  /** Removes the spaces around each key. */
  trim?: boolean | undefined;
  /** A code page such as `'windows-1252'`, or `'binary'`. Default: UTF-8, or what a mark says. */
  encoding?: string | undefined;
  /** The input is raw little-endian 64-bit hashes. */
  hashes?: boolean | undefined;
  /** The bytes A to Z count as a to z. Default: true for the format `'domains'`. */
  ignoreCase?: boolean | undefined;
  /** Makes a warning an error, unless the keys may well be right. */
  strict?: boolean | undefined;
  /** The warnings not to give, and so not to fail for. */
  allow?: readonly WarningCode[] | undefined;
}

export type Spell = Spelling<keyof InputOptions | 'kind' | 'digestLength'>;

export interface ReadOptions extends InputOptions {
  /** How messages name an option. Default: as the command's flag. */
  spell?: Spell;
  /**
   * The JSON values that the structure can store: `any` adds nested ones, as their text. If this is
   * set, the members of a `json-object` are the values by default.
   */
  stores?: 'scalars' | 'any' | undefined;
  /** That of a saved structure, whose keys may be given as hexadecimal digits without `hex`. */
  digestLength?: number | undefined;
}

export const spellingOf = ({ spell = asFlag }: ReadOptions): Spell => spell;

export interface FileOptions extends InputOptions {
  /** Hears of whatever may be a misreading. Default: `process.emitWarning`. */
  onWarning?: ((message: string, code: WarningCode) => unknown) | undefined;
}

/** For the kinds that store values, which must be told where those are, unless an object has them. */
export type ValueFileOptions = FileOptions & ({ values: Column } | { format: 'json-object' });

type OneInput =
  | string
  | HostURL
  | AsyncIterable<Uint8Array | string>
  | { getReader(): unknown }
  | { ok: boolean; body: unknown };

/** A path or `file:` URL of a file or folder, a Node.js or web stream, a `fetch` response, or an array of them. */
export type FileInput = OneInput | readonly OneInput[];

/** The delimiter that stands for runs of spaces and tabs. */
export const BLANKS = 'space';

export const givenDelimiter = ({ delimiter }: InputOptions): string | undefined =>
  delimiter === '\\t' || delimiter === 'tab' ? '\t' : delimiter;

/** `extensions` are separated by bars. The name may end in `.gz` as well. */
export const hasExtension = (name: string, extensions: string): boolean =>
  new RegExp(`\\.(${extensions})(\\.gz)?$`, 'i').test(name);

export const isDelimiter = (text: string): boolean => /^[^"\r\n]+$/.test(text);
export const isComment = (text: string): boolean => /^[^\r\n]+$/.test(text);

export function isColumn(column: unknown): column is Column {
  if (typeof column === 'string') return column.trim() !== '';
  return Number.isInteger(column) && (column as number) >= 1 && (column as number) < 2 ** 31;
}

export const hasValues = ({ values, format, stores }: ReadOptions): boolean =>
  values !== undefined || (format === 'json-object' && stores !== undefined);

export function isName(column: Column | undefined): column is string {
  return typeof column === 'string';
}

export function expectsHeader({ header, column, values }: InputOptions): boolean {
  return header === true || isName(column) || isName(values);
}

export function ignoresCase({ ignoreCase, format }: InputOptions): boolean {
  return ignoreCase ?? format === 'domains';
}

export function readsHex({ hex, format }: InputOptions): boolean {
  return hex ?? format === 'checksums';
}

type Name = keyof InputOptions;
export const OF_TABLES: Name[] = ['column', 'values', 'delimiter', 'quotes'];
const OF_LINES: Name[] = ['header', 'comment', 'hex', 'trim', 'encoding'];
export const OF_TEXT: Name[] = ['format', ...OF_TABLES, ...OF_LINES];
