import { ownFile } from '../own-files';

export const SCRIPT_ID = '/@knockon/playtest.js';

export const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Knockon playtest</title>
<link rel="icon" href="data:,">
<script type="module" src="${SCRIPT_ID}"></script>
</html>
`;

export interface PageSettings {
  readonly file: string;
  readonly key: string;
  readonly ui: string | undefined;
}

/** Starts the page with a `DevServer`, which is in src/pages/playtest/dev-server.ts. `plugin.ts` answers what it asks. */
export const pageScript = (settings: PageSettings): string => `
import ${JSON.stringify(ownFile('pages/playtest.css'))};
import { mount } from ${JSON.stringify(ownFile('pages/playtest.js'))};

const waiting = new Map();
let lastId = 0;
import.meta.hot.on('knockon:reply', ({ id, reply }) => (waiting.get(id)(reply), waiting.delete(id)));
const ask = (question, data) =>
  new Promise((resolve) => {
    waiting.set(++lastId, resolve);
    import.meta.hot.send('knockon:' + question, { ...data, id: lastId });
  });

mount({
  ...${JSON.stringify(settings)},
  importRules: async (hasBots) => import(/* @vite-ignore */ await ask('address', { hasBots })),
  onEdit: (what, listener) => import.meta.hot.on('knockon:edit', (edited) => edited === what && listener()),
  explainRules: () => ask('explain'),
  report: (message, stack) => ask('report', { message, stack }),
});
`;
