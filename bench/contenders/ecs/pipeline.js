/** Runs systems in order, for the peers that leave that to their users. */
export const pipeline = (systems) => () => {
  for (const system of systems) system();
};
