// A thread does not inherit tsx from the main thread, so this file is JavaScript and loads the rest through tsx.
import { tsImport } from 'tsx/esm/api';

const { runOnce } = await tsImport('./outbreaks.ts', import.meta.url);

export default ({ sweep, number }) => runOnce(sweep, number);
