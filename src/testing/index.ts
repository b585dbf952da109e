export { type Aftermath, given, when } from './scenario';
export { type ForcedRolls, forceRolls } from './force-rolls';
export { type FuzzOptions, type FuzzReport, fuzz } from './fuzz';
export { type RuleCoverage, ruleCoverage } from './coverage';
