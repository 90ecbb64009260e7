'use strict';

/** The list after one to three edits: an item replaced, added or dropped, a part repeated, the end cut. */
exports.mutate = (random, items, makeItem) => {
  const list = [...items];
  for (let edits = random.int(1, 3); edits > 0; edits--) {
    const at = random.int(0, Math.max(0, list.length - 1));
    const replace = () => list.splice(at, 1, makeItem());
    random.pick([
      replace,
      replace,
      () => list.splice(at, 0, makeItem()),
      () => list.splice(at, 1),
      () => list.splice(at, 0, ...list.slice(at, at + random.int(1, 8))),
      () => list.splice(random.pick([at, -1])),
    ])();
  }
  return list;
};
