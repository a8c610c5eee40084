// What the warnings are about. A topic gets one warning. Users know only its code, so topics may
// change between releases.

const TOPICS = {
  'no-keys': ['no keys', 'few keys'],
  download: ['error page', 'cut short'],
  format: ['shape', 'source', 'arrays', 'row', 'escapes', 'maybe escapes', 'end marker'],
  rules: ['rules'],
  header: ['header', 'title', 'repeat'],
  total: ['total'],
  'empty-key': ['empty'],
  cells: ['width', 'bar', 'quotes', 'comment'],
  spelling: [
    'padded',
    'lookalike',
    'spreadsheet',
    'number',
    'ranges',
    'only ranges',
    'padded value',
  ],
  encoding: ['encoding', 'maybe encoding'],
  kind: ['distinct values'],
  hex: ['lengths', 'hex'],
} as const;

/** What a warning is about. */
export type WarningCode = keyof typeof TOPICS;
export type Topic = (typeof TOPICS)[WarningCode][number];
export type Warning = [topic: Topic, message: string];
export type Listener = (message: string, code: WarningCode) => void;

export const WARNING_CODES = Object.keys(TOPICS) as WarningCode[];

export const CODE_OF = Object.fromEntries(
  WARNING_CODES.flatMap((code) => TOPICS[code].map((topic) => [topic, code])),
) as Record<Topic, WarningCode>;

export const isWarningCode = (code: unknown): code is WarningCode =>
  WARNING_CODES.includes(code as WarningCode);

/** These concern a whole input, or rows that are skipped, so each input gets its own warning. */
export const PER_INPUT: readonly Topic[] = [
  ...TOPICS['no-keys'],
  ...TOPICS.download,
  ...(['shape', 'row', 'end marker', 'rules', 'title', 'hex'] as const),
];

/** The keys may well be right in spite of these, so `strict` does not make them errors. */
export const NEVER_FATAL: readonly Topic[] = [
  'repeat',
  'maybe escapes',
  'only ranges',
  'padded value',
  'maybe encoding',
  'distinct values',
];
