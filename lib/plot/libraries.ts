/** The libraries behind plots. Each loads on first use, so that a program without plots pays nothing. */
/* eslint-disable @typescript-eslint/no-require-imports */
import type * as Resvg from '@resvg/resvg-js';
import type * as Scale from 'd3-scale';
import type * as Chromatic from 'd3-scale-chromatic';
import type * as Png from 'pngjs';
import { H5LensError } from '../errors';

export const d3Scale = (): typeof Scale => require('d3-scale') as typeof Scale;
export const d3Colors = (): typeof Chromatic => require('d3-scale-chromatic') as typeof Chromatic;
export const pngjs = (): typeof Png => require('pngjs') as typeof Png;

export function resvg(): typeof Resvg {
  try {
    return require('@resvg/resvg-js') as typeof Resvg;
  } catch (cause) {
    throw new H5LensError(
      'ERR_UNSUPPORTED',
      'Saving a .png needs the optional package @resvg/resvg-js, which did not load. ' +
        'Run `npm install @resvg/resvg-js`, or save an .svg.',
      { cause },
    );
  }
}
