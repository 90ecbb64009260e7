import { writeFileSync } from 'node:fs';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { files } from '../builtins';
import { checkOptions, H5LensError, invalid } from '../errors';
import { INSPECT } from '../print/inspect';
import { visible } from '../print/text';
import { renderPng, renderPngSync } from './png';

/** The options of a figure's `save` and `toPNG`. */
export interface FigureSaveOptions {
  /** The pixels of a PNG for each of the figure's. The default is 2. */
  scale?: number;
}

const MAX_PNG_SIDE = 16_000;

function toFilename(path: unknown): string {
  const href = (path as Partial<URL> | null)?.href ?? path;
  try {
    const filename = /^file:/i.test(href as string) ? fileURLToPath(href as string) : href;
    if (/^\.(?:svg|png)$/i.test(extname(filename as string))) return filename as string;
  } catch {
    // Refused below, like a path with another ending.
  }
  throw invalid('a path that ends in .svg or .png', 'save()', path);
}

function cannotWrite(filename: string, cause: unknown): H5LensError {
  const { code, message } = cause as NodeJS.ErrnoException;
  const missing = code === 'ENOENT' || code === 'ENOTDIR';
  return new H5LensError(
    missing ? 'ERR_NOT_FOUND' : 'ERR_IO',
    `Cannot save ${filename}: ${missing ? 'its folder does not exist. Create that first.' : message}`,
    { cause },
  );
}

/** A finished drawing. It holds none of the data that it was drawn from. */
export class Figure {
  /** In pixels. */
  readonly width: number;
  /** In pixels. */
  readonly height: number;
  readonly #svg: string;
  readonly #name: string;

  /** @internal */
  constructor(svg: string, name: string, width: number, height: number) {
    this.#svg = svg;
    this.#name = name;
    this.width = width;
    this.height = height;
  }

  /** An SVG document that needs no other file. It can also stand inside HTML. */
  toSVG(): string {
    return this.#svg;
  }

  /**
   * The bytes of a PNG, drawn on the calling thread. It needs the package `@resvg/resvg-js` and a
   * font on the machine. Without either, `ERR_UNSUPPORTED` says which to install.
   */
  toPNG(options?: FigureSaveOptions): Buffer {
    return renderPngSync(this.#svg, this.#scale(options, 'toPNG()'));
  }

  /** {@link toPNG}, off the event loop. */
  async toPNGAsync(options?: FigureSaveOptions): Promise<Buffer> {
    return renderPng(this.#svg, this.#scale(options, 'toPNGAsync()'));
  }

  /** Writes an `.svg` or a `.png`, as the path ends. PNG needs the package `@resvg/resvg-js`. */
  async save(path: string | URL, options?: FigureSaveOptions): Promise<void> {
    const { filename, scale } = this.#target(path, options);
    const content = scale === undefined ? this.#svg : await renderPng(this.#svg, scale);
    try {
      await files().writeFile(filename, content);
    } catch (cause) {
      throw cannotWrite(filename, cause);
    }
  }

  /** {@link save}, on the calling thread. */
  saveSync(path: string | URL, options?: FigureSaveOptions): void {
    const { filename, scale } = this.#target(path, options);
    const content = scale === undefined ? this.#svg : renderPngSync(this.#svg, scale);
    try {
      writeFileSync(filename, content);
    } catch (cause) {
      throw cannotWrite(filename, cause);
    }
  }

  /** @internal */
  [INSPECT](): string {
    return `<h5lens.Figure '${visible(this.#name)}' ${this.width} x ${this.height}>`;
  }

  /** Only a PNG has a scale. */
  #target(path: unknown, options?: FigureSaveOptions): { filename: string; scale?: number } {
    const filename = toFilename(path);
    const scale = this.#scale(options, 'save()');
    return /\.png$/i.test(filename) ? { filename, scale } : { filename };
  }

  #scale(options: FigureSaveOptions | undefined, call: string): number {
    checkOptions(options, ['scale'], call);
    const { scale = 2 } = options ?? {};
    const limit = Math.floor(MAX_PNG_SIDE / Math.max(this.width, this.height));
    if (!(typeof scale === 'number' && scale >= 0.1 && scale <= limit)) {
      throw invalid(`a number from 0.1 to ${limit}`, 'scale', scale);
    }
    return scale;
  }
}
