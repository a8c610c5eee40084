// Numbers, as messages write them.

/** With thousands separators. `toLocaleString` would spend milliseconds on loading its data. */
export function digits(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(count: number, noun: string): string {
  return `${digits(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function percent(share: number): string {
  return `${Number((100 * share).toPrecision(3))} %`;
}
