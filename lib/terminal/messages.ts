// Everything that the command says: results go to stdout, messages to stderr.

/** Exit statuses, as grep has them. */
export const STATUS = { no: 1, error: 2 } as const;

const CLEAR_LINE = '\r\x1b[K';
let statusShown = false;

/** Rewrites the last line of a terminal; an empty text clears it. */
export function showStatus(text: string): void {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb' || (!text && !statusShown)) return;
  process.stderr.write(CLEAR_LINE + text.slice(0, (process.stderr.columns || 80) - 1));
  statusShown = text !== '';
}

export function tell(message: string): void {
  showStatus('');
  process.stderr.write(`burr: ${message}\n`);
}

export function warn(message: string): void {
  tell(`warning: ${message}`);
}

/** Resolves once `data` is written, so that its buffer may be reused. A failure ends the process. */
export function print(data: string | Uint8Array): Promise<void> {
  return new Promise((resolve) => {
    process.stdout.write(data, (error) => error ?? resolve());
  });
}
