import { defineCommand } from '../command';
import { loadRules } from '../load-rules';
import { requirePeers } from '../peers';
import { FLAGS, peersFor, readSettings } from './settings';

export const serve = defineCommand({
  summary: 'Runs the game for real players, with a lobby, bots and a page.',
  takesFile: true,
  flags: FLAGS,
  async run(file, given) {
    const settings = readSettings(given);
    requirePeers('serve', peersFor(settings));
    // Loading the rules would otherwise set it to development, and the page would be built for that.
    process.env.NODE_ENV ??= 'production';
    const rules = await loadRules(file);
    const { startServer } = await import('./start');
    await startServer(file, rules, settings);
  },
});
