import { messageOf } from '../../common/errors';
import { KnockonError } from '../../index';

type Scripts = Readonly<Record<string, string>>;

const NEW_MANIFEST = '{\n  "private": true,\n  "type": "module"\n}\n';

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function parse(json: string): { scripts?: Scripts } {
  try {
    const manifest: unknown = JSON.parse(json);
    if (isObject(manifest) && isObject(manifest.scripts ?? {})) return manifest;
    throw new Error('It must be an object, and so must its scripts');
  } catch (cause) {
    const message = `package.json is not valid: ${messageOf(cause)}. Fix it, and run knockon init again. Nothing was changed.`;
    throw new KnockonError('cli/bad-project', message, { cause });
  }
}

/** The text of a package.json with those of the scripts that it lacks. It keeps its indentation and line ends. */
export function addScripts(
  before: string = NEW_MANIFEST,
  wanted: Scripts,
): { text: string; scripts: Scripts } {
  const [, start, json, end] = /^(\uFEFF?)(.*?)((?:\r?\n)?)$/s.exec(before)!;
  const manifest = parse(json);
  const own = manifest.scripts ?? {};
  if (Object.keys(wanted).every((name) => name in own)) return { text: before, scripts: own };
  // The user's scripts stay first, and keep their values.
  const scripts = { ...own, ...wanted, ...own };
  const indent = /\n([ \t]+)"/.exec(json)?.[1] ?? 2;
  const text = JSON.stringify({ ...manifest, scripts }, null, indent);
  return { text: start + (json.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text) + end, scripts };
}
