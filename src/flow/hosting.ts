import { unlessDeadEnd } from './dead-end';
import { type ErrorCode, KnockonError, type World } from '../index';
import { answersToTry, checkPicks } from './picks';
import { prompts, storedPrompts, updatePrompts } from './prompts';
import { raceOf } from './races';
import { schedulerOf } from './scheduler';
import { sealedIn } from './sealed';
import { Alarm, Answer, AskedBy, FlowState, PromptState, isOffered } from './state';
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
  prompts,
  storedPrompts,
  isOffered,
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
