// Bots
export type { Bot, DecideOptions, Decision } from './bot';
export { randomBot } from './random-bot';
export { type SearchOptions, searchBot } from './search-bot';
export { type ThreadedBot, searchWorker, threadedBot } from './threads';
export type { Scores } from './scores';

// Tools
export { redeal } from './redeal';
export {
  type MatchProgress,
  type MatchReport,
  type MatchesOptions,
  type Standing,
  playMatches,
} from './play-matches';
