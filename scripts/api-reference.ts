import { join } from 'node:path';
import { Application } from 'typedoc';
import { entries, root } from './entries';

const app = await Application.bootstrap({
  entryPoints: entries.map(({ source }) => source),
  tsconfig: join(root, 'tsconfig.json'),
  readme: 'none',
  excludeInternal: true,
  disableSources: true,
  // `npm run typecheck` does that.
  skipErrorChecking: true,
});
const project = await app.convert();
if (!project) throw new Error('TypeDoc could not read the sources.');

// TypeDoc names a module after its file, but readers know it by what they import.
for (const module of project.children ?? []) {
  const entry = entries.find(({ stem }) => stem === module.name || stem === `${module.name}/index`);
  if (entry) module.name = entry.specifier;
}
await app.generateDocs(project, join(root, 'api-reference'));
if (app.logger.hasErrors()) process.exitCode = 1;
