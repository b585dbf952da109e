import { checkPicks } from './picks';
import { prompts } from './prompts';
import { Alarm, Answer } from './state';
import { flows } from './systems';

/**
 * What a host needs to run flows. Each flow carries it, and the server imports only its type, so a game without
 * flows does not load this folder.
 */
export const hosting = { systemsOf: flows, prompts, checkPicks, Answer, Alarm };

export type FlowHosting = typeof hosting;
