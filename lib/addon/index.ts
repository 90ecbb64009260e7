import { type ErrorCode, H5LensError } from '../errors';
import { cores } from './cores';
import { type AddonOrigin, findAddon, loadAddon } from './load';
import type { Addon } from './native';

/** What the addon was built with, and what it runs on. */
export interface BuildInfo {
  /** Which addon is in use: one built here, one from the tarball, or that of `H5LENS_ADDON`. */
  addon: 'local' | 'prebuilt' | 'custom';
  /** The version of libhdf5, such as `'1.10.8'`. */
  libhdf5: string;
  /** The version of libdeflate, or null in a build without it, where gzip runs on one core. */
  libdeflate: string | null;
  /** The filters that h5lens decodes itself, on all cores. libhdf5 and its plugins do the rest. */
  codecs: string[];
  /** The instruction set of the kernels, such as `'avx2'`. */
  isa: string;
  /** How many threads work at once: `H5LENS_THREADS`, or one a core within the CPU quota. */
  threads: number;
}

let loaded: Addon | undefined;
let origin: AddonOrigin;
let configured: ReturnType<Addon['configure']>;
let lack: H5LensError | undefined;

/** The latest `ERR_NOT_LOADED`, by which to tell whether one has been caught and passed over. */
export function latestLack(): H5LensError | undefined {
  return lack;
}

/** The text that these return is JSON. native/binding/json.h says why. */
const PARSED = ['findLink', 'listLinks', 'describeDataset', 'listAttributes', 'readAttribute'];

/** An error made in native code would fail `instanceof` under Jest, so each is made again here. */
function guard(call: (...args: unknown[]) => unknown, parses: boolean): typeof call {
  return (...args) => {
    try {
      const result = call(...args);
      return parses && typeof result === 'string' ? (JSON.parse(result) as unknown) : result;
    } catch (error) {
      const { code, message } = error as { code?: string; message: string };
      if (code === 'ERR_NOT_LOADED') throw (lack = new H5LensError(code, message));
      throw code?.startsWith('ERR_') ? new H5LensError(code as ErrorCode, message) : error;
    }
  };
}

/** The addon, loaded on first use. */
export function addon(): Addon {
  if (loaded) return loaded;
  const found = findAddon();
  origin = found.origin;
  const exported = Object.entries(loadAddon(found) as Record<string, () => unknown>);
  const guarded = Object.fromEntries(
    exported.map(([name, call]) => [name, guard(call, PARSED.includes(name))]),
  );
  const ready = guarded as unknown as Addon;
  configured = ready.configure(cores());
  return (loaded = ready);
}

/** Loads the addon and describes it. Throws `ERR_ADDON` if it cannot be loaded. */
export function buildInfo(): BuildInfo {
  addon();
  const { libhdf5, libdeflate, codecs, isa, threads } = configured;
  return {
    addon: origin,
    libhdf5,
    libdeflate: libdeflate || null,
    codecs: [...codecs],
    isa,
    threads,
  };
}
