import { defineCommand } from '../command';
import { loadRules } from '../load-rules';

export const serve = defineCommand({
  summary: '',
  takesFile: true,
  flags: {},
  async run(file) {
    console.log((await loadRules(file)).players);
    return 0;
  },
});
