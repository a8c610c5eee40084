// `npm run build`, and with `prepare` the step that npm runs in a checkout and before it packs one.
// An installed package runs no script, so whatever it needs is made here.
import { existsSync } from 'node:fs';
import { join, relative, isAbsolute } from 'node:path';
import { cmakeBuild, root } from './cmake';
import { writeModules } from './esm';
import { prebuild } from './prebuild';
import { vendor } from './vendor';

/** Whether this copy is on its way to a tarball, as the clone of a git URL is. */
function isBeingPacked(): boolean {
  const { npm_command, INIT_CWD = root, _PACOTE_NO_PREPARE_ } = process.env;
  const caller = relative(root, INIT_CWD);
  const isForAnotherProject = caller.startsWith('..') || isAbsolute(caller);
  const isClone = Boolean(_PACOTE_NO_PREPARE_) || (isForAnotherProject && npm_command !== 'ci');
  return isClone || npm_command === 'pack' || npm_command === 'publish';
}

async function main(step: string | undefined): Promise<void> {
  writeModules();
  if (step === 'prepare') vendor();
  if (step !== 'prepare' || !isBeingPacked()) return cmakeBuild();
  if (!existsSync(join(root, 'prebuilds', `${process.platform}-${process.arch}`)))
    await prebuild('here');
}

void main(process.argv[2]);
