import { unlessDeadEnd } from './dead-end';
import { type ErrorCode, KnockonError, type Reader, type World } from '../index';
import { answersToTry, checkPicks } from './picks';
import { type Prompt, promptsWhere, storedPrompts, updatePrompts } from './prompts';
import { raceOf } from './races';
import { schedulerOf } from './scheduler';
import { sealedIn } from './sealed';
import { Alarm, Answer, AskedBy, FlowState, PromptState, isListed, isOffered } from './state';
import { flows } from './systems';

const FLOW_ERRORS: readonly ErrorCode[] = [
  'flow/bad-step',
  'flow/diverged',
  'flow/failed',
  'flow/log-too-long',
  'flow/no-options',
  'flow/not-listed',
];

/**
 * What a host needs to run flows. Each flow carries it, and the server imports only its type, so a game without
 * flows does not load this folder.
 */
export const hosting = {
  systemsOf: flows,
  limitSteps: (world: World, maxSteps: number): void => schedulerOf(world).limitSteps(maxSteps),
  isFlowError: (error: unknown): boolean => error instanceof KnockonError && FLOW_ERRORS.includes(error.code),
  /** The prompts that can be answered. It leaves out one that has only refused options. */
  prompts: (world: Reader, player?: string): Prompt[] => promptsWhere(isOffered, world, player),
  storedPrompts,
  isOffered,
  isListed,
  updatePrompts,
  checkPicks,
  answersToTry,
  unlessDeadEnd,
  raceOf,
  sealedIn,
  Answer,
  Alarm,
  AskedBy,
  FlowState,
  PromptState,
};

export type FlowHosting = typeof hosting;
