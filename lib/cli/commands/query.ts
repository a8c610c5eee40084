import { UserError } from '../../core/user-error';
import { Context } from '../../input/files/context';
import { readKeys, sourcesOf, type InputOptions, type KeyBatch } from '../../input/files/reader';
import { batchOfArguments } from '../../input/files/strings';
import type { AnyStructure } from '../../structures/any';
import { STATUS, tell, warn } from '../../terminal/messages';
import { asCell, Output } from '../output';
import { answersOf, isSet, openFile } from '../structures';

type Flags = InputOptions & { input?: string[]; matching?: boolean; missing?: boolean };

const FILE_FLAGS = ['column', 'header', 'delimiter', 'encoding', 'hashes'] as const;
const VERDICTS = [Buffer.from('\tfalse\n'), Buffer.from('\ttrue\n')];

function batchesOf(
  keys: string[],
  flags: Flags,
  seed: bigint,
): AsyncIterable<KeyBatch> | KeyBatch[] {
  if (flags.input) {
    if (keys.length > 0) throw new UserError('give keys as arguments or with --input, not both');
    return readKeys(sourcesOf(flags.input), flags, seed, warn);
  }
  if (keys.length === 0 || (keys.length === 1 && keys[0] === '-')) {
    if (process.stdin.isTTY) tell('reading keys from the terminal, one per line');
    return readKeys(sourcesOf(['-']), flags, seed, warn);
  }
  const misplaced = FILE_FLAGS.find((name) => flags[name] !== undefined);
  if (misplaced) {
    const message = `--${misplaced} describes a file, but arguments are keys; to read a file, put --input before its name`;
    throw new UserError(message);
  }
  return [
    batchOfArguments(
      keys,
      new Context('arguments', flags, seed, { report: warn, topics: new Set() }),
    ),
  ];
}

/** A file does not record that its keys were read as hex, so a forgotten flag looks like a miss. */
function hintAtHex(structure: AnyStructure, keys: string[]): void {
  if (!isSet(structure)) return;
  const matchesAsHex = (key: string): boolean =>
    /^([\da-f]{2}){8,}$/i.test(key) &&
    !structure.has(key) &&
    structure.has(Buffer.from(key, 'hex'));
  if (keys.length > 0 && keys.every(matchesAsHex)) {
    tell('if the file was built with --hex, query it with --hex too');
  }
}

export async function query(path: string, keys: string[], flags: Flags): Promise<void> {
  const structure = openFile(path);
  const { kind, seed } = structure.info;
  const answersAreVerdicts = isSet(structure);
  const selects = flags.matching ?? flags.missing ?? false;
  if (selects && !answersAreVerdicts) {
    const message = `--matching and --missing need a filter or an exact set; ${path} is a ${kind}, which has an answer for every key`;
    throw new UserError(message);
  }

  const wanted = flags.missing ? 0 : 1;
  const output = new Output();
  let found = !answersAreVerdicts;
  for await (const batch of batchesOf(keys, flags, BigInt(seed))) {
    const answers = answersOf(structure, batch);
    for (let i = 0; i < batch.count; i++) {
      const answer = answers[i];
      if (answer === wanted) found = true;
      if (selects) {
        if (answer === wanted) output.addRow(batch.origin, i);
      } else if (answersAreVerdicts) {
        output.addKey(batch.origin, i, VERDICTS[answer as number]);
      } else {
        output.addKey(batch.origin, i, Buffer.from(`\t${asCell(String(answer ?? ''))}\n`));
      }
      if (output.isFull) await output.flush();
    }
    await output.flush();
  }
  if (!flags.hex) hintAtHex(structure, keys);
  if (!found) process.exitCode = STATUS.no;
}
