import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import { fail } from '../errors';
import { checkOptions, expectThat } from '../define/definition';
import type { World } from '../define/world';
import { engineOf } from '../world/internals';
import { capture } from './capture';
import { Reference, type Resolve, flatten, malformed, parseJson, resolverOf, revive } from './encoding';
import { unwrap, wrap } from './envelope';
import { type Migrations, migrate } from './migrate';
import { restore } from './restore';
import { type State, checkParts, partsOfState } from './state';

/** The options of `save` and `load`. Give both the same ones. */
export interface SaveOptions {
  /** Your own version of the data. The default is the highest that a migration leads to. */
  readonly version?: number;
  /** The steps that take your older versions forward. */
  readonly migrations?: Migrations;
}

const isVersion = (version: unknown): version is number =>
  Number.isSafeInteger(version) && (version as number) >= 1;

/** The version of the user's rules, as far as the options tell it. */
function versionOf(caller: string, options: SaveOptions): number | undefined {
  checkOptions(caller, options, 'version, migrations');
  const { migrations, version = migrations && Math.max(1, ...Object.keys(migrations).map(Number)) } = options;
  expectThat(version === undefined || isVersion(version), 'A version', 'a whole number from 1 up', version);
  return version;
}

function stateText(world: World, caller: string): string {
  const engine = engineOf(world);
  engine.checkOutside(caller);
  return flatten(capture(engine));
}

export function readState(nodes: unknown, resolve: Resolve): State {
  return checkParts('save', revive('save', nodes, resolve), partsOfState());
}

/** The user's version of a parsed save, and its state as devalue lists it. */
export function openSave(parsed: unknown): { version: number; nodes: unknown } {
  const { version, state } = unwrap('save', parsed);
  return isVersion(version) ? { version, nodes: state } : malformed('save', 'it has no version');
}

/**
 * The whole state of a world as text. Opaque values are left out, and so are the systems set up from outside.
 * With no options, its version is the one that the world was last loaded at, or 1.
 */
export function save(world: World, options: SaveOptions = {}): string {
  const version = versionOf('save', options) ?? engineOf(world).features.version.value;
  return wrap('save', { version, state: stateText(world, 'save') });
}

/**
 * Replaces the state of a world with a save, all or nothing. No system runs, and the world then goes on
 * exactly as the saved one would. With neither `version` nor `migrations`, any version is taken as it is.
 */
export function load(world: World, text: string, options: SaveOptions = {}): void {
  const expected = versionOf('load', options);
  const engine = engineOf(world);
  engine.checkIdle('load');
  const saved = openSave(parseJson('save', text));
  const version = expected ?? saved.version;
  if (saved.version > version) {
    fail(
      'newer-version',
      `This save is of version ${saved.version}, and these rules read up to ${version}. Use newer rules.`,
    );
  }
  let { nodes } = saved;
  if (saved.version < version) {
    // The names in an old save may mean nothing today, so they are looked up only after it has been migrated.
    const references: Reference[] = [];
    const state = readState(nodes, (key) => references[references.push(new Reference(key)) - 1]);
    migrate(state, references, options.migrations ?? {}, saved.version, version);
    nodes = JSON.parse(flatten(state));
  }
  restore(
    engine,
    readState(nodes, resolverOf(engine.store.registry)),
    () => (engine.features.version.value = version),
  );
}

/** A digest of all that a save holds, row and link order included. It is the same in any process. */
export function checksum(world: World): string {
  return bytesToHex(sha256(utf8ToBytes(stateText(world, 'checksum'))).subarray(0, 16));
}
