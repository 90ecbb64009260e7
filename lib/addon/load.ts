import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';

import { H5LensError } from '../errors';

const PLATFORM = `${process.platform}-${process.arch}`;
const BUILD = '`npx h5lens build`';

/** How glibc, musl and macOS name a shared library that they cannot find. */
const MISSING_LIBRARY =
  /(\S+): cannot open shared object|Error loading shared library (\S+):|Library not loaded: (\S+)/;

function findAddon(): string {
  const chosen = process.env.H5LENS_ADDON;
  if (chosen) {
    if (chosen.endsWith('.node') && existsSync(chosen)) return resolve(chosen);
    throw new H5LensError(
      'ERR_ADDON',
      `H5LENS_ADDON is ${chosen}, and there is no such .node file. Correct it or unset it.`,
    );
  }
  const root = join(__dirname, '..', '..');
  const file = ['build/Release', `prebuilds/${PLATFORM}`]
    .map((folder) => join(root, folder, 'h5lens.node'))
    .find(existsSync);
  if (file) return file;
  throw new H5LensError(
    'ERR_ADDON',
    `The native addon of h5lens is not built: ${root} has none for ${PLATFORM}. ` +
      `A package manager may have skipped the install script. Run ${BUILD}.`,
  );
}

function explain(file: string, reason: string): string {
  const library = MISSING_LIBRARY.exec(reason)?.slice(1).find(Boolean);
  return library
    ? `A library is missing: the native addon ${file} needs ${library}. Install it, or run ` +
        `${BUILD}, which compiles for this machine's libraries and names any package it lacks.`
    : `The native addon ${file} does not fit this machine (${reason}). Run ${BUILD}.`;
}

/** The native addon: the file in `H5LENS_ADDON`, else a local build, else the prebuilt one. */
export function loadAddon(): unknown {
  const file = findAddon();
  try {
    // Bundlers leave this form of require alone, and Jest hands a .node file on to Node.
    return createRequire(__filename)(file);
  } catch (cause) {
    // Under Jest this error is from another realm, where `instanceof Error` is false.
    throw new H5LensError('ERR_ADDON', explain(file, (cause as Error).message), { cause });
  }
}
