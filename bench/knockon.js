// The built package, as users get it. Nothing here is timed through a loader.
export * from '../dist/index.js';
