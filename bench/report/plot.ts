// The paper's chart of time against overhead.
import { counted } from '../../lib/core/numbers';
import { BASELINES } from '../harness/plan';
import {
  describeWorkload,
  filterResults,
  groupResults,
  totalTime,
  type Report,
  type Result,
} from '../harness/results';
import { placeLabels, type Box } from './labels';
import { drawPanels, element, FONT_SIZE, INK, LEFT, line, text, WIDTH, widthOf } from './svg';

const HEIGHT = 640;
const FRAME: Box = { x: LEFT, y: 92, width: WIDTH - 96, height: HEIGHT - 152 };
const RADIUS = 5;
const COLOURS = { default: '#c2410c', ribbon: '#0b62c4', baseline: '#454c54' };
/** A smaller measured overhead is noise, and may be negative. */
const LEAST_OVERHEAD = 1e-4;

function dot(cx: number, cy: number, colour: string, filled: boolean): string {
  const [r, fill] = filled ? [RADIUS, colour] : [RADIUS - 1.5, '#fff'];
  return element('circle', { cx, cy, r, fill, stroke: colour, 'stroke-width': 1.3 });
}

interface Axis {
  ticks: number[];
  /** From 0 to 1. */
  share(value: number): number;
}

function logAxis(values: number[], margin: number, steps: number[]): Axis {
  const low = Math.log10(Math.min(...values) / margin);
  const high = Math.log10(Math.max(...values) * margin);
  const ticks: number[] = [];
  for (let power = Math.floor(low); power <= high; power++) {
    ticks.push(...(high - low > 4 ? [1] : steps).map((step) => Number(`${step}e${power}`)));
  }
  const share = (value: number): number => (Math.log10(value) - low) / (high - low);
  return { ticks: ticks.filter((tick) => share(tick) >= 0 && share(tick) <= 1), share };
}

function legend(): string {
  const items: [string, string, boolean][] = [
    ['batched queries', INK, true],
    ['single queries', INK, false],
    ['default filter', COLOURS.default, true],
    ['other ribbons', COLOURS.ribbon, true],
    ['baselines', COLOURS.baseline, true],
  ];
  const y = FRAME.y - 14;
  return items
    .map(([words, colour, filled], i) => {
      const x = FRAME.x + 145 * i + (i < 2 ? RADIUS : 70);
      if (i < 2) return dot(x, y - 4, colour, filled) + text(x + 11, y, words);
      return (
        line(x - 10, y - 4, x + 5, y - 4, colour, 4) + text(x + 11, y, words, { fill: colour })
      );
    })
    .join('');
}

function grid(xAxis: Axis, yAxis: Axis): string {
  const { x: left, y: top, width, height } = FRAME;
  const bottom = top + height;
  const middle = { 'text-anchor': 'middle' };
  const turned = { ...middle, fill: INK, transform: `rotate(-90 24 ${top + height / 2})` };
  return [
    ...xAxis.ticks.map((tick) => {
      const x = left + width * xAxis.share(tick);
      return line(x, top, x, bottom, '#e6e9ec') + text(x, bottom + 19, `${tick} %`, middle);
    }),
    ...yAxis.ticks.map((tick) => {
      const y = bottom - height * yAxis.share(tick);
      const number = text(left - 8, y + 4, `${tick}`, { 'text-anchor': 'end' });
      return line(left, y, left + width, y, '#e6e9ec') + number;
    }),
    element('rect', { ...FRAME, fill: 'none', stroke: '#afb8c1' }),
    text(left + width / 2, bottom + 44, 'space beyond the least possible (left is smaller)', {
      ...middle,
      fill: INK,
    }),
    text(24, top + height / 2, 'ns per key: build + 3 queries (lower is faster)', turned),
  ].join('');
}

function colourOf(contender: string): string {
  if (contender === 'burr') return COLOURS.default;
  return BASELINES.includes(contender) ? COLOURS.baseline : COLOURS.ribbon;
}

function scatter(results: Result[]): string {
  const percent = ({ overhead = 0 }: Result): number => 100 * Math.max(overhead, LEAST_OVERHEAD);
  const totals = results.flatMap((result) => [
    totalTime(result, 'batched'),
    totalTime(result, 'single'),
  ]);
  const xAxis = logAxis(results.map(percent), 2.2, [1, 2, 5]);
  const yAxis = logAxis(totals, 1.25, [1, 2, 3, 5]);
  const yOf = (value: number): number => FRAME.y + FRAME.height * (1 - yAxis.share(value));
  const points = results.map((result) => ({
    name: result.contender,
    x: FRAME.x + FRAME.width * xAxis.share(percent(result)),
    y: yOf(totalTime(result, 'batched')),
    single: yOf(totalTime(result, 'single')),
  }));

  const around = (x: number, y: number): Box => {
    const half = RADIUS + 1;
    return { x: x - half, y: y - half, width: 2 * half, height: 2 * half };
  };
  const marks = points.flatMap(({ x, y, single }) => [
    around(x, y),
    around(x, single),
    { x: x - 1, y: Math.min(y, single), width: 2, height: Math.abs(y - single) },
  ]);
  const labels = points.map((anchor) => ({
    anchor,
    width: widthOf(anchor.name) * (anchor.name === 'burr' ? 1.15 : 1),
    height: FONT_SIZE + 2,
  }));
  const boxes = placeLabels(labels, marks, FRAME);

  const drawn = points.map(({ name, x, y, single }, i) => {
    const colour = colourOf(name);
    const box = boxes[i];
    // Flush with the side that faces its mark, since the text is narrower than its box.
    const side = box.x >= x ? 0 : box.x + box.width <= x ? 2 : 1;
    const label = text(box.x + (box.width * side) / 2, box.y + FONT_SIZE - 1, name, {
      fill: colour,
      'text-anchor': ['start', 'middle', 'end'][side],
      ...(name === 'burr' && { 'font-weight': 'bold' }),
    });
    const leader = box.leader ? line(x, y, box.leader.x, box.leader.y, '#8c959f', 0.7) : '';
    const stem = line(x, y, x, single, colour, 1.3);
    return {
      below: leader + stem + dot(x, single, colour, false),
      above: dot(x, y, colour, true) + label,
    };
  });
  // In reverse, so that the default filter is on top.
  const layers = (['below', 'above'] as const).flatMap((layer) =>
    drawn.toReversed().map((parts) => parts[layer]),
  );
  return grid(xAxis, yAxis) + layers.join('');
}

function titleOf(result: Result): string {
  const keys = counted(result.keys, 'key');
  return `${keys} at ${result.bits} bits, ${describeWorkload(result)}`;
}

/** One panel for each workload, size and number of bits; undefined if there is nothing to show. */
export function drawChart(report: Report): string | undefined {
  const shown = filterResults(report.results).filter(({ overhead }) => overhead !== undefined);
  const panels = groupResults(shown, titleOf).map((group) => ({
    title: `Time against space: ${titleOf(group[0])}`,
    height: HEIGHT,
    content: legend() + scatter(group),
  }));
  return drawPanels(report, panels);
}
