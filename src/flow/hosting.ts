import { unlessDeadEnd } from './dead-end';
import { answersToTry, checkPicks } from './picks';
import { prompts, storedPrompts, updatePrompts } from './prompts';
import { Alarm, Answer, AskedBy, isOffered } from './state';
import { flows } from './systems';

/**
 * What a host needs to run flows. Each flow carries it, and the server imports only its type, so a game without
 * flows does not load this folder.
 */
export const hosting = {
  systemsOf: flows,
  prompts,
  storedPrompts,
  isOffered,
  updatePrompts,
  checkPicks,
  answersToTry,
  unlessDeadEnd,
  Answer,
  Alarm,
  AskedBy,
};

export type FlowHosting = typeof hosting;
