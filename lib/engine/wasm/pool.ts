// WebAssembly's memory never shrinks: it goes back to the system only when its whole instance is
// collected. So new work goes to one heap until that has grown, and then to a fresh one. The old one
// lasts as long as something in it is in use.
import { Heap } from './heap';

export class Pool {
  #current: Heap | undefined;
  /** Counts the heaps, so that one can be recognised without keeping it alive. */
  generation = 0;

  constructor(
    private readonly module: object,
    private readonly mostBytes: number,
  ) {}

  get heap(): Heap {
    this.retireIfGrown();
    return (this.#current ??= new Heap(this.module));
  }

  retireIfGrown(): void {
    const heap = this.#current;
    if (!heap || (heap.bytes.length <= this.mostBytes && heap.state === 'sound')) return;
    this.#current = undefined;
    this.generation++;
  }
}
