'use strict';

/** How many rounds a seeded test runs: H5LENS_FUZZ multiplies its quick default. */
exports.rounds = (quick) => Math.ceil(quick * Number(process.env.H5LENS_FUZZ ?? 1));

/** A seeded generator: a Weyl sequence, mixed by multiplication and shifts. */
exports.seeded = (seed) => {
  let state = seed >>> 0;
  const float = () => {
    state = (state + 0x9e3779b9) >>> 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
  /** From `low` to `high`, both included. */
  const int = (low, high) => low + Math.floor(float() * (high - low + 1));
  return {
    float,
    int,
    chance: (probability) => float() < probability,
    pick: (choices) => choices[int(0, choices.length - 1)],
    list: (length, make) => Array.from({ length }, (_, index) => make(index)),
  };
};
