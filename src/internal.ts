// What the subpaths need from the core and users do not. The package does not export this module.
export { runAt } from './timers/run-at';
