// The flags that say how to read keys, which the commands and the benchmark share.
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Column } from '../input/files/options';

export function expect(condition: unknown, what: string): asserts condition {
  if (!condition) throw new InvalidArgumentError(`Expected ${what}.`);
}

function column(text: string): Column {
  const isNumber = /^\d+$/.test(text);
  const valid = isNumber ? Number(text) >= 1 && Number(text) < 2 ** 31 : text.trim() !== '';
  expect(valid, 'a name, or a number that counts from 1');
  return isNumber ? Number(text) : text;
}

function delimiter(text: string): string {
  expect(/^[^"\r\n]+$/.test(text), 'one or more characters other than quotes and line breaks');
  return text === '\\t' || text === 'tab' ? '\t' : text;
}

/** Adds the flags of `InputOptions`, which every command that reads keys shares. */
export function addInputFlags(command: Command): Command {
  const textFlags = [
    'column',
    'values',
    'header',
    'delimiter',
    'quotes',
    'hex',
    'trim',
    'encoding',
  ];
  return command
    .optionsGroup('Input:')
    .option('--column <name|n>', "a table's key column; a name implies a header row", column)
    .option('--header', 'the first row holds names, not keys')
    .option('--delimiter <text>', 'what separates cells (default: detected)', delimiter)
    .option('--no-quotes', 'quotes in a table are ordinary characters')
    .option('--hex', 'keys are bytes in hexadecimal, in either case')
    .option('--trim', 'remove spaces around keys')
    .option('--encoding <name>', 'a code page such as windows-1252, or binary (default: UTF-8)')
    .addOption(
      new Option('--hashes', 'the input is raw little-endian 64-bit hashes').conflicts(textFlags),
    );
}

export function addValuesFlag(command: Command, description: string): Command {
  return command.option('--values <name|n>', description, column);
}
