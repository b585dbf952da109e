// Definitions
export { type Choice, type ChoiceOptions, choice } from './choice';
export { type Flow, type FlowCall, type FlowOptions, flow } from './flow';
export { type Pool, pool, poolState } from './pool';
export { flows } from './systems';

// Steps
export type { FlowBody, FlowStep } from './step';
export {
  acquire,
  act,
  again,
  all,
  autoAnswer,
  preempted,
  race,
  release,
  sleep,
  until,
  waitFor,
} from './steps';
export { choose, chooseMany, chooseNumber, chooseValue } from './choose';

// From outside a flow
export { followUp, setCapacity, start, stop } from './control';
export { type Prompt, answer, prompts } from './prompts';
