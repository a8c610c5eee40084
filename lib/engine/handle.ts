import { call, native } from './native';

const CLOSED = -1;

/** Owns an image or a build in the addon. */
export class Handle {
  id = CLOSED;

  constructor(
    acquire: (owner: object) => number,
    private readonly release: (id: number) => void = native.closeImage,
  ) {
    this.id = call(() => acquire(this));
  }

  close(): void {
    this.release(this.id);
    this.id = CLOSED;
  }
}
