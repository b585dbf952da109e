import { defineCommand } from '../command';
import { addressFlags, readAddress } from '../listen';
import { findRules } from '../load-rules';
import { PEERS, requirePeers } from '../peers';
import { startServer } from './server';

const PORT = 5173;

export const dev = defineCommand({
  summary: 'Opens the playtest page, where you play every seat while you edit the rules.',
  takesFile: true,
  flags: {
    ...addressFlags(PORT),
    ui: { value: 'DIR', help: 'Shows your own page, DIR/index.html, for each seat.' },
  },
  async run(file, given) {
    const address = readAddress(given, PORT);
    findRules(file);
    requirePeers('dev', PEERS.dev);
    await startServer(file, given.ui, address);
  },
});
