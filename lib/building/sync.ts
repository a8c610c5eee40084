import { types } from 'node:util';
import { hashBytes } from '../core/buffers';
import type { Settings } from '../core/options';
import type { Handle } from '../engine/handle';
import { call, engine } from '../engine';
import type { Batch } from '../input/batches';
import { settingsForRetry } from './conflict';
import { prepareJob, sendDictionary, startBuild, takeImage, type Request } from './request';
import { buildSettings } from './settings';

function drain<T>(steps: Generator<void, T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

function withBuild(settings: Settings, run: (build: Handle) => void): Handle {
  const build = startBuild(settings);
  try {
    run(build);
    return takeImage(build);
  } finally {
    build.close();
  }
}

/** Builds an image on this thread, and others if the input is large. */
export function buildImage(request: Request): Handle {
  let settings = buildSettings(request.kind, request.options);
  if (request.kind === 'filter' && request.form === 'hashes') {
    return buildFromHashBytes(settings, hashBytes(request.sources.hashes, 'hashes'));
  }
  const job = prepareJob(request, settings, false);
  const { inputs } = job;
  for (let retries = 0; ; retries++) {
    let finishing = false;
    try {
      return withBuild(settings, (build) => {
        const expected = inputs.reduce((sum, { size = 0 }) => sum + size, 0);
        call(() => engine.reserveBuild(build.id, expected));
        for (const input of inputs) {
          for (const { hashes, values } of input.batches(settings, false) as Iterable<Batch>) {
            call(() => engine.addHashes(build.id, hashes, values, false));
          }
        }
        if (job.dictionary.length > 0) drain(sendDictionary(build, job));
        finishing = true;
        call(() => engine.finishBuild(build.id));
      });
    } catch (error) {
      if (!finishing) throw error;
      settings = drain(settingsForRetry(error, settings, inputs, retries));
    }
  }
}

/** Builds a filter from whole hashes, sorting them where they lie if the settings allow. */
function buildFromHashBytes(settings: Settings, hashes: Uint8Array): Handle {
  // Another thread could change shared memory under the sort.
  const inPlace = settings.inPlace && !types.isSharedArrayBuffer(hashes.buffer);
  return withBuild(settings, (build) =>
    call(() => {
      if (inPlace) return engine.finishBuild(build.id, hashes);
      engine.reserveBuild(build.id, hashes.length / 8);
      engine.addHashes(build.id, hashes, undefined, false);
      engine.finishBuild(build.id);
    }),
  );
}
