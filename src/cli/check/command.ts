import { defineCommand } from '../command';
import { loadRules } from '../load-rules';

export const check = defineCommand({
  summary: '',
  takesFile: true,
  flags: {},
  async run(file) {
    console.log((await loadRules(file)).players);
    return 0;
  },
});
