// How far a run has come, and how long it will still take.
import { LEAST_KEYS } from './timing';

/** An estimate from less than this many seconds of work would be a guess. */
const LEAST_SECONDS = 2;

/** A run has a stage for each workload and size, in which contenders take turns. */
export class Progress {
  private readonly start: number;
  /** For the stages from the present one on. A stage's time grows with its keys. */
  private weights: number[];
  private estimate?: string;
  private stage = { start: 0, warmUpEnd: 0, contenders: 0, turns: 0 };

  /** `sizes` has the keys of each stage, and `now` gives seconds. */
  constructor(
    sizes: number[],
    private readonly runs: number,
    private readonly now = (): number => performance.now() / 1000,
  ) {
    this.start = now();
    this.weights = [0, ...sizes.map((size) => Math.max(size, LEAST_KEYS))];
  }

  beginStage(contenders: number): void {
    this.weights = this.weights.slice(1);
    this.stage = { start: this.now(), warmUpEnd: 0, contenders, turns: 0 };
  }

  /** Call before each turn, with the seconds that the stage has spent on timed work. */
  step(timed: number): string | undefined {
    const now = this.now();
    const { start, contenders } = this.stage;
    const done = this.stage.turns++;
    if (done <= contenders) this.stage.warmUpEnd = now;
    if (done === 0 || now - this.start < LEAST_SECONDS) return this.estimate;

    // A warm-up also measures the rate, so only its timed part foretells the later turns.
    const { warmUpEnd } = this.stage;
    const warmUps = Math.min(done, contenders);
    const warmUpLeft = ((contenders - warmUps) * (warmUpEnd - start)) / warmUps;
    const perTurn = done < 2 * contenders ? timed / done : (now - warmUpEnd) / (done - warmUps);
    const stageLeft = warmUpLeft + perTurn * (this.runs * contenders - (done - warmUps));

    const [weight, ...later] = this.weights;
    const laterWeight = later.reduce((sum, other) => sum + other, 0);
    const left = stageLeft + ((now - start + stageLeft) * laterWeight) / weight;
    const share = (now - this.start) / (now - this.start + left);
    this.estimate = `${Math.floor(100 * share)} %, about ${duration(left)} left`;
    return this.estimate;
  }
}

function duration(seconds: number): string {
  return seconds > 90 ? `${Math.round(seconds / 60)} min` : `${5 * Math.ceil(seconds / 5)} s`;
}
