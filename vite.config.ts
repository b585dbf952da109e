import { defineConfig } from 'vite';
import { aliases } from './scripts/entries.ts';

// For the browser examples: `vite --config vite.config.ts <folder>`.
export default defineConfig({
  resolve: { alias: aliases((entry) => entry.source) },
});
