/** A size of the workload at this scale. */
export const scaled = (size, scale) => Math.max(2, Math.round(size * scale));

/** Contenders that do the same work at several sizes, named `knockon-1k` and so on. */
export function atSizes(sizes, open) {
  const label = (size) => (size >= 1e6 ? `${size / 1e6}m` : `${size / 1e3}k`);
  return Object.fromEntries(
    sizes.map((size) => [`knockon-${label(size)}`, (scale) => open(scaled(size, scale))]),
  );
}
