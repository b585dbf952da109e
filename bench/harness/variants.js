/** The world options that the figures are given for. */
export const BASELINE = { strict: false };

/** The options whose cost is reported, by the ending of a contender's name. */
export const VARIANTS = {
  ':strict': { label: 'Default `strict`', options: {} },
  ':uncompiled': { label: '`compile: false`', options: { ...BASELINE, compile: false } },
};

export const isVariant = (name) => Object.keys(VARIANTS).some((ending) => name.endsWith(ending));

/** A Knockon contender and its variants. `open` gets the scale and the world's options. */
export function withVariants(name, open) {
  const contenders = { [name]: (scale) => open(scale, BASELINE) };
  for (const [ending, { options }] of Object.entries(VARIANTS))
    contenders[name + ending] = (scale) => open(scale, options);
  return contenders;
}
