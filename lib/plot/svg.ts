/** SVG elements as text. Whatever comes from a user or a file goes through here, and is escaped. */
import { escapeMarkup, visible } from '../print/text';

export const FONT_FAMILY = 'Helvetica, Arial, Liberation Sans, DejaVu Sans, sans-serif';
export const INK = '#1c1c1c';
export const MUTED = '#5c5c5c';
export const TICK_SIZE = 11;
export const LABEL_SIZE = 13;

export type Attributes = Record<string, string | number | undefined>;

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** To a hundredth of a pixel, and no further out than a renderer can count. */
export function pixels(value: number): string {
  return String(Math.round(Math.min(Math.max(value, -1e6), 1e6) * 100) / 100);
}

export function point(x: number, y: number): string {
  return `${pixels(x)} ${pixels(y)}`;
}

/** `children` are markup already. */
export function element(name: string, attributes: Attributes, ...children: string[]): string {
  const pairs = Object.entries(attributes).map(([key, value]) => {
    if (value === undefined) return '';
    return ` ${key}="${typeof value === 'number' ? pixels(value) : escapeMarkup(value)}"`;
  });
  const start = `<${name}${pairs.join('')}`;
  return children.length > 0 ? `${start}>${children.join('')}</${name}>` : `${start}/>`;
}

const RAISED = '⁰¹²³⁴⁵⁶⁷⁸⁹⁻';

export function superscript(power: string): string {
  return power.replace(/./g, (sign) => RAISED[sign === '-' ? 10 : Number(sign)]);
}

/** Few fonts have all the superscripts, and a renderer that misses one changes font for the line. */
function raised(markup: string): string {
  return markup.replace(new RegExp(`([${RAISED}]+)([^${RAISED}]*)`, 'g'), (_, power, rest) => {
    const plain = (power as string).replace(/./g, (sign) => '0123456789−'[RAISED.indexOf(sign)]);
    const after = rest ? element('tspan', { dy: 4 }, rest as string) : '';
    return element('tspan', { dy: -4, 'font-size': '75%' }, plain) + after;
  });
}

export function text(content: string, x: number, y: number, attributes: Attributes = {}): string {
  return content && element('text', { x, y, ...attributes }, raised(escapeMarkup(content)));
}

/** Text that reads upwards, centred on `y`. */
export function upright(content: string, x: number, y: number): string {
  const transform = `rotate(-90 ${point(x, y)})`;
  return text(content, x, y, { transform, 'text-anchor': 'middle', 'font-size': LABEL_SIZE });
}

function characterWidth(character: string): number {
  if (/[ .,:;'|!ijlt()[\]/-]/.test(character)) return 0.35;
  if (/[A-Zmw%=+×−]/.test(character)) return 0.78;
  return character >= '\u2e80' ? 1 : 0.62;
}

/** An estimate that is enough for the widest of the fonts, since the viewer picks the font. */
export function textWidth(content: string, size: number): number {
  return size * [...visible(content)].reduce((sum, letter) => sum + characterWidth(letter), 0);
}

/** Cuts out the middle of a text that is too wide, which keeps the units at its end. */
export function fitted(content: string, size: number, room: number): string {
  if (content.length <= room && textWidth(content, size) <= room) return content;
  const letters = [...content];
  for (let kept = Math.min(letters.length, room / 3); ; kept *= 0.95) {
    const head = letters.slice(0, Math.floor(0.65 * kept)).join('');
    const tail = letters.slice(letters.length - Math.floor(0.35 * kept)).join('');
    const short = `${head}…${tail}`;
    if (kept < 1 || textWidth(short, size) <= room) return short;
  }
}
