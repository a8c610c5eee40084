// How a message names an option: as the command's flag, or as the library's option.
import { CLASS_NAMES } from './kinds';
import { show } from './show';
import type { Kind } from './types';

type Value = string | number | boolean | undefined;

/** Takes an option's name, or options with their values. A value in capitals is a placeholder. */
export type Spelling<Name extends string = string> = (
  options: Name | Partial<Record<Name, Value>>,
) => string;

function spelling(one: (name: string, value?: Value) => string, separator: string): Spelling {
  return (options) => {
    if (typeof options === 'string') return one(options);
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    return given.map(([name, value]) => one(name, value)).join(separator);
  };
}

export const asFlag = spelling((name, value) => {
  const flag = name === 'falsePositiveRate' ? 'fpr' : name.replace(/[A-Z]/g, '-$&').toLowerCase();
  if (value === undefined || value === true) return `--${flag}`;
  if (value === false) return `--no-${flag}`;
  return `--${flag} ${/^[\w-]+$/.test(String(value)) ? value : show(value)}`;
}, ' ');

export const asOption = spelling((name, value) => {
  if (name === 'kind') return CLASS_NAMES[value as Kind];
  if (value === undefined) return `the option ${name}`;
  if (name === 'allow') return `allow: [${show(value)}]`;
  return `${name}: ${/^[A-Z]+$/.test(String(value)) ? value : show(value)}`;
}, ', ');
