// jStat has no types of its own.
declare module 'jstat' {
  const jStat: {
    mean(samples: number[]): number;
    tci(mean: number, alpha: number, samples: number[]): [low: number, high: number];
  };
  export default jStat;
}
