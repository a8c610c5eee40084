// The paper's heat map: the fastest filter for each false-positive rate and each overhead that one
// can afford. Every area holds its own label, so labels cannot collide and need no colour to be read.
import { counted } from '../../lib/core/numbers';
import { familyOf, type Family } from '../harness/plan';
import { overheadAt } from '../harness/rate';
import {
  describeWorkload,
  filterResults,
  groupResults,
  leastBy,
  totalTime,
  type Mode,
  type Report,
  type Result,
} from '../harness/results';
import { drawPanels, element, INK, LEFT, line, text, WIDTH, widthOf, type Panel } from './svg';

/** The columns: overheads in %. */
export const BUDGETS = [0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 70, 100];

const GRID = { x: 122, y: 100 };
const CELL = { width: (WIDTH - GRID.x - 16) / BUDGETS.length, height: 24 };
const LINE_HEIGHT = 18;
/** Timings vary, so a filter must be this much faster to take over from a smaller one. */
const LEAD = 1.05;

/** Fill and ink. The fills grow lighter in even steps, so that they also differ in grey. */
const COLOURS: Record<Family, [string, string]> = {
  BuRR: ['#0a3069', '#fff'],
  'other ribbons': ['#1f6feb', '#fff'],
  'xor and its kin': ['#f0883e', INK],
  'cuckoo and quotient': ['#8ddb8c', INK],
  Bloom: ['#fff1b8', INK],
};

/** For names that are wider than one column. */
const SHORT_NAMES: Record<string, string> = {
  'burr-w16': 'w16',
  'burr-w32': 'w32',
  'burr-w128': 'w128',
  'burr-1+bit': '1+bit',
  'burr-plain': 'plain',
  'burr-sparse': 'spar',
  'burr-contiguous': 'cont',
  standard: 'std',
  homogeneous: 'hom',
  bloom: 'blm',
  'blocked-bloom': 'bb',
  'two-block-bloom': '2bb',
  cuckoo: 'cuck',
  morton: 'mort',
  quotient: 'qf',
  'counting-quotient': 'cqf',
  'binary-fuse': 'fuse',
  coupled: 'coup',
  '2-block': '2-bl',
};

/** Neighbouring columns of a row that one contender wins; `winner` is that of the first. */
export interface Area {
  winner: Result;
  first: number;
  columns: number;
}

/** Filters built for more bits compete too: whole bytes can be worth their space. */
export function areasOf(results: Result[], bits: number, mode: Mode): Area[] {
  const areas: Area[] = [];
  BUDGETS.forEach((budget, first) => {
    const fitting = results.filter(
      (result) => (overheadAt(result, bits) ?? Infinity) <= budget / 100,
    );
    const winner = leastBy(fitting, (result) => totalTime(result, mode));
    const last = areas.at(-1);
    if (!winner) return;
    const holds =
      last &&
      (last.winner.contender === winner.contender ||
        totalTime(last.winner, mode) <= LEAD * totalTime(winner, mode));
    if (holds) last.columns++;
    else areas.push({ winner, first, columns: 1 });
  });
  return areas;
}

/** As much as fits of the winner's name, its bits if they are not the row's, and its time. */
function labelOf({ winner, columns }: Area, bits: number, mode: Mode): string {
  const { contender } = winner;
  const time = `${totalTime(winner, mode).toFixed(0)} ns`;
  const name = winner.bits === bits ? contender : `${contender} at ${winner.bits} bits`;
  const fits = (label: string): boolean => widthOf(label) <= columns * CELL.width - 4;
  return [`${name}, ${time}`, name, contender].find(fits) ?? SHORT_NAMES[contender];
}

function legend(): string {
  let x = GRID.x;
  let items = '';
  for (const [family, [fill]] of Object.entries(COLOURS)) {
    items += element('rect', {
      x,
      y: GRID.y - 30,
      width: 22,
      height: 14,
      fill,
      stroke: INK,
      'stroke-width': 0.5,
    });
    items += text(x + 28, GRID.y - 18, family);
    x += widthOf(family) + 52;
  }
  return items;
}

function axes(rows: number[]): string {
  const bottom = GRID.y + CELL.height * rows.length;
  const [middle, end] = [{ 'text-anchor': 'middle' }, { 'text-anchor': 'end' }];
  const columnAt = (column: number): number => GRID.x + CELL.width * column;
  const rate = (bits: number): string =>
    bits > 16.6 ? (2 ** -bits).toExponential(0) : `${Number((100 * 2 ** -bits).toPrecision(2))} %`;
  const caption = 'space beyond the least possible that you can afford, in %';
  return [
    text(36, GRID.y - 6, 'bits', { ...end, fill: INK }),
    text(GRID.x - 8, GRID.y - 6, 'rate', { ...end, fill: INK }),
    ...rows.map((bits, row) => {
      const y = GRID.y + CELL.height * (row + 1) - 7.5;
      return text(36, y, `${Number(bits.toFixed(1))}`, end) + text(GRID.x - 8, y, rate(bits), end);
    }),
    ...BUDGETS.map((budget, i) => {
      const x = columnAt(i + 0.5);
      return line(x, bottom, x, bottom + 4, '#afb8c1') + text(x, bottom + 18, `${budget}`, middle);
    }),
    element('rect', {
      ...GRID,
      width: CELL.width * BUDGETS.length,
      height: bottom - GRID.y,
      fill: 'none',
      stroke: '#afb8c1',
    }),
    text(columnAt(BUDGETS.length / 2), bottom + 38, caption, { ...middle, fill: INK }),
  ].join('');
}

/** Joins the notes into as few lines as the page's width allows. */
function wrap(notes: string[]): string[] {
  const lines: string[] = [];
  for (const note of notes) {
    const longer = `${lines.at(-1)} ${note}`;
    if (lines.length > 0 && widthOf(longer) <= WIDTH - LEFT - 12) lines[lines.length - 1] = longer;
    else lines.push(note);
  }
  return lines;
}

function panelOf(results: Result[], mode: Mode): Panel {
  const rows = [...new Set(results.map(({ bits = 0 }) => bits))].sort((a, b) => a - b);
  const notes = new Set([
    'Times are per key, for the build and 3 queries.',
    'In a blank area, no filter is small enough.',
  ]);
  const shortened = new Set<string>();
  const areas = rows.flatMap((bits, row) =>
    areasOf(results, bits, mode).map((area) => {
      const { contender } = area.winner;
      const [fill, ink] = COLOURS[familyOf(contender)];
      const [x, y] = [GRID.x + CELL.width * area.first, GRID.y + CELL.height * row];
      const box = { x, y, width: CELL.width * area.columns, height: CELL.height };
      const label = labelOf(area, bits, mode);
      if (label === SHORT_NAMES[contender]) shortened.add(`${label} = ${contender}.`);
      const style = area.winner.bits === bits ? 'normal' : 'italic';
      if (style === 'italic') notes.add('Italics: built for other bits than the row has.');
      return (
        element('rect', { ...box, fill, stroke: '#fff' }) +
        text(x + box.width / 2, y + box.height - 7.5, label, {
          fill: ink,
          'font-style': style,
          'text-anchor': 'middle',
        })
      );
    }),
  );
  const top = GRID.y + CELL.height * rows.length + 62;
  const lines = wrap([...notes, ...[...shortened].sort()]).map((words, i) =>
    text(LEFT, top + LINE_HEIGHT * i, words),
  );
  const where = results[0].workload === 'parallel' ? `, ${describeWorkload(results[0])}` : '';
  return {
    title: `Fastest with ${mode} queries: ${counted(results[0].keys, 'key')}${where}`,
    height: top + LINE_HEIGHT * lines.length,
    content: legend() + areas.join('') + axes(rows) + lines.join(''),
  };
}

/** A busy machine only ever adds time, and a map of medians is speckled by it. */
function atItsBest(result: Result): Result {
  const times = Object.entries(result.times).map(([measure, timing]) => [
    measure,
    { ...timing, median: Math.min(...timing.samples) },
  ]);
  return { ...result, times: Object.fromEntries(times) as Result['times'] };
}

/** Two panels for each workload and size; undefined if there is nothing to show. */
export function drawMap(report: Report): string | undefined {
  const groups = groupResults(
    filterResults(report.results).map(atItsBest),
    ({ workload, keys }) => `${workload} ${keys}`,
  );
  const panels = groups.flatMap((group) => [panelOf(group, 'single'), panelOf(group, 'batched')]);
  return drawPanels(report, panels, 'best');
}
