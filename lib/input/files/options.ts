import { show } from '../../core/show';
import { wrongFlags } from '../../core/user-error';

/** A name in the header row or of a JSON field, or a position that counts from 1. */
export type Column = string | number;

export const FORMATS = ['lines', 'csv', 'json', 'domains', 'checksums', 'dictionary'] as const;
export type Format = (typeof FORMATS)[number];

export const WARNING_CODES = [
  'no-keys',
  'download',
  'format',
  'rules',
  'header',
  'total',
  'empty-key',
  'cells',
  'spelling',
  'encoding',
  'hex',
] as const;
/** What a warning is about. */
export type WarningCode = (typeof WARNING_CODES)[number];

export const isWarningCode = (code: unknown): code is WarningCode =>
  WARNING_CODES.includes(code as WarningCode);

/** How to find the keys in a file. Each is also a flag of the `burr` command. */
export interface InputOptions {
  /** Default: a table or JSON if the name or other options say so, and otherwise lines. */
  format?: Format | undefined;
  /** The keys' column in a table, or their field in JSON. A name implies a header row. */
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
  /** Makes any warning an error. */
  strict?: boolean | undefined;
  /** The warnings not to give, and so not to fail for. */
  allow?: readonly WarningCode[] | undefined;
}

export interface FileOptions extends InputOptions {
  /** Hears of whatever may be a misreading. Default: `process.emitWarning`. */
  onWarning?: ((message: string, code: WarningCode) => unknown) | undefined;
}

type OneInput =
  | string
  | URL
  | AsyncIterable<Uint8Array | string>
  | { getReader(): unknown }
  | { ok: boolean; body: unknown };

/** A path or `file:` URL, a Node.js or web stream, a `fetch` response, or an array of them. */
export type FileInput = OneInput | readonly OneInput[];

/** The delimiter that stands for runs of spaces and tabs. */
export const BLANKS = 'space';

export const givenDelimiter = ({ delimiter }: InputOptions): string | undefined =>
  delimiter === '\\t' || delimiter === 'tab' ? '\t' : delimiter;

/** Whether a file's name says that tabs separate its cells. */
export const isTabbed = (name: string): boolean => /\.(tsv|tab)(\.gz)?$/i.test(name);

export const isDelimiter = (text: string): boolean => /^[^"\r\n]+$/.test(text);
export const isComment = (text: string): boolean => /^[^\r\n]+$/.test(text);

export function isColumn(column: unknown): column is Column {
  if (typeof column === 'string') return column.trim() !== '';
  return Number.isInteger(column) && (column as number) >= 1 && (column as number) < 2 ** 31;
}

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
const OF_TABLES: Name[] = ['column', 'values', 'delimiter', 'quotes'];
export const OF_TEXT: Name[] = [
  'format',
  ...OF_TABLES,
  'header',
  'comment',
  'hex',
  'trim',
  'encoding',
];

const MEANINGLESS: Record<Format, Name[]> = {
  lines: OF_TABLES,
  csv: [],
  json: ['delimiter', 'quotes', 'header', 'comment'],
  domains: [...OF_TABLES, 'hex'],
  checksums: OF_TABLES,
  dictionary: [...OF_TABLES, 'hex'],
};

/** An option that would be ignored shows that the input is not read as its author thinks. */
export function checkCombination(options: InputOptions): void {
  const { format, hashes } = options;
  const isSet = (name: Name): boolean =>
    options[name] !== undefined && options[name] !== (name === 'quotes');
  const name = (hashes ? OF_TEXT : format ? MEANINGLESS[format] : []).find(isSet);
  if (name !== undefined) {
    const flag = name === 'quotes' ? 'no-quotes' : name;
    throw wrongFlags(`--${flag} cannot be used with ${hashes ? '--hashes' : `--format ${format}`}`);
  }
  const named = [options.column, options.values].find(isName);
  if (options.header === false && named !== undefined && format !== 'json') {
    throw wrongFlags(`the name ${show(named)} needs a header, so --no-header cannot be used`);
  }
}
