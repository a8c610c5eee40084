// What the chart and the map are drawn with. A picture has a background of its own, so that it
// reads the same on light and dark pages.
import { counted } from '../../lib/core/numbers';
import type { Report } from '../harness/results';

export const WIDTH = 860;
/** The margin that holds a vertical axis. */
export const LEFT = 72;
export const FONT_SIZE = 13;
export const INK = '#1f2328';
const MUTED = '#59636e';

type Attributes = Record<string, string | number>;

export function element(name: string, attributes: Attributes, content = ''): string {
  const list = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? +value.toFixed(1) : value}"`,
  );
  return `<${name}${list.join('')}${content === '' ? '/>' : `>${content}</${name}>`}\n`;
}

export function text(x: number, y: number, words: string, attributes: Attributes = {}): string {
  const escaped = words.replace(/\p{Cc}/gu, ' ').replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`);
  return element('text', { x, y, fill: MUTED, ...attributes }, escaped);
}

export function line(
  x1: number,
  y1: number,
  x2: number,
  y2: number,
  stroke: string,
  width = 1,
): string {
  return element('line', { x1, y1, x2, y2, stroke, 'stroke-width': width });
}

/** In a wide font, since the reader's is unknown. */
export function widthOf(name: string): number {
  const ems = [...name].map((letter) =>
    /[-filrt]/.test(letter) ? 0.4 : /[+mw]/.test(letter) ? 0.95 : 0.65,
  );
  return FONT_SIZE * ems.reduce((sum, em) => sum + em, 0);
}

export interface Panel {
  title: string;
  height: number;
  /** It leaves the top 60 units to the title. */
  content: string;
}

/** One panel below another; undefined if there is none. */
export function drawPanels(
  { machine, runs }: Report,
  panels: Panel[],
  statistic = 'median',
): string | undefined {
  if (panels.length === 0) return undefined;
  const setting = `${machine.cpu}, ${machine.kernel} kernel, ${statistic} of ${counted(runs, 'run')}`;
  const heading = { fill: INK, 'font-size': 17, 'font-weight': 'bold' };
  const size = { width: WIDTH, height: 0 };
  let body = '';
  for (const { title, height, content } of panels) {
    const headings = text(LEFT, 32, title, heading) + text(LEFT, 52, setting);
    body += element('g', { transform: `translate(0 ${size.height})` }, `\n${headings}${content}`);
    size.height += height;
  }
  return element(
    'svg',
    {
      xmlns: 'http://www.w3.org/2000/svg',
      ...size,
      viewBox: `0 0 ${size.width} ${size.height}`,
      'font-family': 'Helvetica, Arial, sans-serif',
      'font-size': FONT_SIZE,
    },
    `\n${element('rect', { ...size, rx: 8, fill: '#fff' })}${body}`,
  );
}
