// Places a chart's labels so that they cover neither each other nor any mark.

export interface Point {
  x: number;
  y: number;
}

/** `x` and `y` are those of the top left corner. */
export interface Box extends Point {
  width: number;
  height: number;
}

export interface Label {
  anchor: Point;
  width: number;
  height: number;
}

export interface Placed extends Box {
  /** Where a line from the anchor meets the label, if the two are apart. */
  leader?: Point;
}

/** From a mark's centre to a label beside it. */
const GAP = 9;
const DIRECTIONS = 24;
const DISTANCES = [GAP, 20, 30, 42, 56, 72, 90, 120, 160];

function overlaps(a: Box, b: Box): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

function isWithin(box: Box, frame: Box): boolean {
  const right = box.x + box.width <= frame.x + frame.width;
  return (
    box.x >= frame.x && box.y >= frame.y && right && box.y + box.height <= frame.y + frame.height
  );
}

const clamp = (value: number, least: number, most: number): number =>
  Math.min(Math.max(value, least), most);

/** A leader as small boxes, without the part that lies on its own mark. */
function dotsOf(from: Point, to?: Point): Box[] {
  if (!to) return [];
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const dots: Box[] = [];
  for (let along = GAP; along < length; along += 3) {
    const x = from.x + ((to.x - from.x) * along) / length;
    const y = from.y + ((to.y - from.y) * along) / length;
    dots.push({ x: x - 1.5, y: y - 1.5, width: 3, height: 3 });
  }
  return dots;
}

interface Candidate {
  box: Placed;
  dots: Box[];
  cost: number;
}

const hits = (some: Box[], others: Box[]): number =>
  Number(some.some((one) => others.some((other) => overlaps(one, other))));

/** Nearer is better, and beside is better than above or below. */
function candidatesOf({ anchor, width, height }: Label, marks: Box[], frame: Box): Candidate[] {
  const candidates: Candidate[] = [];
  for (const distance of DISTANCES) {
    for (let step = 0; step < DIRECTIONS; step++) {
      const cos = Math.cos((2 * Math.PI * step) / DIRECTIONS);
      const sin = Math.sin((2 * Math.PI * step) / DIRECTIONS);
      const end = { x: anchor.x + distance * cos, y: anchor.y + distance * sin };
      const x = end.x + (width * (clamp(4 * cos, -1, 1) - 1)) / 2;
      const y = end.y + (height * (clamp(1.2 * sin, -1, 1) - 1)) / 2;
      const box = { x, y, width, height, leader: distance > GAP ? end : undefined };
      if (!isWithin(box, frame)) continue;
      const dots = dotsOf(anchor, box.leader);
      // Without a leader, a label close to another mark could be taken for that one's.
      const near = marks.filter((mark) => !overlaps(mark, { ...anchor, width: 0, height: 0 }));
      const halo = { x: x - 6, y: y - 2, width: width + 12, height: height + 4 };
      const faults = 1e4 * hits([box], marks) + 120 * hits(dots, marks) + 20 * hits([halo], near);
      candidates.push({ box, dots, cost: distance + 4 * Math.abs(sin) + faults });
    }
  }
  return candidates;
}

function conflict(a: Candidate, b: Candidate): number {
  const struck = hits(a.dots, [b.box]) + hits(b.dots, [a.box]);
  return 1e5 * hits([a.box], [b.box]) + 1e3 * struck + 40 * hits(a.dots, b.dots);
}

/** Moves each label in turn to its best place given the others, from several starting orders. */
export function placeLabels(labels: Label[], marks: Box[], frame: Box): Placed[] {
  const options = labels.map((label) =>
    candidatesOf(label, marks, frame).sort((a, b) => a.cost - b.cost),
  );
  let best: { chosen: Candidate[]; total: number } = { chosen: [], total: Infinity };
  for (let start = 0; start < labels.length; start++) {
    const chosen: Candidate[] = [];
    const costOf = (index: number, candidate: Candidate): number =>
      chosen.reduce(
        (sum, other, i) => (i === index ? sum : sum + conflict(candidate, other)),
        candidate.cost,
      );
    for (let step = 0; step < 3 * labels.length; step++) {
      const index = (start + step) % labels.length;
      let least = Infinity;
      for (const candidate of options[index]) {
        if (candidate.cost >= least) break;
        const cost = costOf(index, candidate);
        if (cost < least) [least, chosen[index]] = [cost, candidate];
      }
    }
    const total = chosen.reduce((sum, candidate, index) => sum + costOf(index, candidate), 0);
    if (total < best.total) best = { chosen, total };
  }
  return best.chosen.map((candidate) => candidate.box);
}
