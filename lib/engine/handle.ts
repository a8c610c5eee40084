import type { Id } from './engine';
import { call, engine } from '.';

export const CLOSED = -1;

/** Owns an image or a build in the engine. */
export class Handle {
  id: Id = CLOSED;
  /** The image is in memory that its caller may change. */
  isShared = false;

  constructor(
    acquire: (owner: object) => Id,
    private readonly release: (id: Id) => void = engine.closeImage,
  ) {
    this.id = call(() => acquire(this));
  }

  close(): void {
    this.release(this.id);
    this.id = CLOSED;
  }
}
