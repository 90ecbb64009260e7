/** Running out of heap ends the process, where failing to allocate a typed array only throws. */
import { v8 } from '../builtins';

const ALWAYS_FITS = 2 ** 24;
/** V8 counts its young generation as available, but what is kept must fit the old one. */
const YOUNG_BYTES = (parseInt(process.versions.v8) >= 13 ? 192 : 48) * 2 ** 20;

export function fitsHeap(bytes: number): boolean {
  return bytes < ALWAYS_FITS || bytes < v8().getHeapStatistics().total_available_size - YOUNG_BYTES;
}
