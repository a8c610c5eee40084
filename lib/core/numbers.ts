// Numbers, as messages write them.

/** With thousands separators. `toLocaleString` would spend milliseconds on loading its data. */
export function digits(count: number): string {
  const text = String(count);
  if (!Number.isSafeInteger(count) || count < 1000) return text;
  return `${digits(Math.floor(count / 1000))},${text.slice(-3)}`;
}

export function counted(count: number, noun: string): string {
  return `${digits(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function percent(share: number): string {
  return `${Number((100 * share).toPrecision(3))} %`;
}
