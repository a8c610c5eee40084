import { call, native } from './native';

// The addon sweeps as it allocates. So that an idle process also frees what it dropped, a token
// that dies in each full collection prompts a sweep, for as long as anything is left.
let watching = false;
const collections = new FinalizationRegistry<undefined>(() => {
  watching = false;
  if (native.sweep()) watch();
});

function watch(): void {
  if (watching) return;
  watching = true;
  collections.register({}, undefined);
}

const CLOSED = -1;

/** Owns an image or a build in the addon. */
export class Handle {
  id = CLOSED;

  constructor(
    acquire: (owner: object) => number,
    private readonly release: (id: number) => void = native.closeImage,
  ) {
    this.id = call(() => acquire(this));
    watch();
  }

  close(): void {
    this.release(this.id);
    this.id = CLOSED;
  }
}
