import { type Spec, familyOf, keyOf } from '../../common/definition';
import { isEdgeEnd } from '../../common/edge-parts';
import { mapEntities } from '../../common/entity-shape';
import { shortName } from '../../common/format-value';
import { getOrCreate } from '../../common/get-or-create';
import { type Definition, type TracedStep, type World, decodeValue, equalValues } from '../../index';
import { isInternal } from '../../internal';
import { type Numbered, type Update, type Viewer, splitMessage } from '../../protocol/messages';
import type { ViewPatch } from '../../protocol/view';
import type { ShareSpec } from '../../server/game/share';
import type { Game } from '../../server/index';
import type { HostedMatch } from '../../testing/hosted/hosted-match';
import { sharedValues } from '../../testing/hosted/shared-values';
import type { Sent } from './report';

/** What has been seen of one component or resource. */
interface Audience {
  readonly definition: Definition;
  toPlayer?: true;
  toSpectator?: true;
  /** Whether a value that someone was sent was kept from a player, or from the spectator. */
  keptFromPlayer?: true;
  keptFromSpectator?: true;
  redacted: Sent['redacted'];
}

/** The ends of an edge are sent to those who are sent its value, so they are not listed. */
const isValue = (one: Definition): boolean => /^(component|resource)$/.test(familyOf(one)) && !isEdgeEnd(one);

/** The keys of the definitions that a patch gives values to. */
function keysIn({ spawn = [], set = [], link = [], setResource = [] }: ViewPatch): string[] {
  const components = [
    ...spawn.flatMap(([, values]) => values.map(([name]) => name)),
    ...[...set, ...link].map(([, name]) => name),
  ];
  return [
    ...components.map((name) => `component ${name}`),
    ...setResource.map(([name]) => `resource ${name}`),
  ];
}

/** Finds who is sent each component and resource, from what the viewers receive. */
export class Audiences {
  readonly #byKey = new Map<string, Audience>();
  readonly #shares: readonly ShareSpec[];
  readonly #definitions: readonly Definition[];
  readonly #ofFlows: ReadonlySet<Definition>;
  /** Those that a message has named since the last `compare`. */
  readonly #changed = new Set<Audience | undefined>();

  constructor({ shares, shared, systems, definitions = [] }: Game<unknown>) {
    this.#shares = shares.filter(({ definition }) => isValue(definition));
    this.#definitions = [...shared, ...systems, ...definitions];
    this.#ofFlows = new Set(
      systems
        .filter(isInternal)
        .flatMap((system) => (system as unknown as Spec).uses.filter(({ kind }) => kind === 'resource')),
    );
    for (const definition of this.#definitions) this.#add(definition);
  }

  /** Lists what a game holds without naming it, such as the components that only its systems declare. */
  addWorld(world: World): void {
    for (const resource of world.resources()) this.#add(resource);
    for (const entity of world.query().entities())
      for (const one of world.componentsOf(entity)) this.#add(one);
  }

  /** The same, for a component that comes and goes within a game. */
  addSteps(steps: readonly TracedStep[]): void {
    for (const { components } of steps) for (const component of components) this.#add(component);
  }

  /** It reads the message itself, since a replica does not keep a value that shows only during an animation. */
  addMessage(viewer: Viewer, text: string): void {
    const [header, body] = splitMessage(text) as [Numbered, string];
    if (header.type === 'view') for (const audience of this.#byKey.values()) this.#changed.add(audience);
    if (header.type !== 'update') return;
    const { patch, parts = [] } = decodeValue(body, { definitions: this.#definitions }) as Update;
    for (const key of [patch, ...parts.map((part) => part.patch)].flatMap(keysIn)) {
      const audience = this.#byKey.get(key);
      if (audience === undefined) continue;
      audience[viewer === null ? 'toSpectator' : 'toPlayer'] = true;
      this.#changed.add(audience);
    }
  }

  /** Compares what the viewers hold now. */
  compare(match: HostedMatch): void {
    for (const share of this.#shares) {
      const audience = this.#add(share.definition)!;
      if (this.#changed.has(audience)) compareValues(match, share, audience);
    }
    this.#changed.clear();
  }

  list(): Sent[] {
    return [...this.#byKey.values()]
      .map((audience) => ({
        name: shortName(audience.definition.name),
        kind: familyOf(audience.definition) as Sent['kind'],
        to: recipientsOf(audience),
        spectators: audience.toSpectator ?? false,
        redacted: audience.redacted,
      }))
      .sort((a, b) => a.name.localeCompare(b.name, 'en'));
  }

  #add(definition: Definition): Audience | undefined {
    if (!isValue(definition) || isInternal(definition) || this.#ofFlows.has(definition)) return undefined;
    return getOrCreate(this.#byKey, keyOf(definition), () => ({
      definition,
      redacted: 'no',
    }));
  }
}

function compareValues(match: HostedMatch, share: ShareSpec, audience: Audience): void {
  // That a viewer cannot see an entity in a value is no redaction.
  const withoutEntities = (value: unknown): unknown =>
    mapEntities(value, share.entities, (one) => (typeof one === 'number' ? -1 : one));
  for (const { whole, held } of sharedValues(match, share)) {
    if (held.size === 0) continue;
    for (const viewer of match.replicas.keys()) {
      if (held.has(viewer)) audience[viewer === null ? 'toSpectator' : 'toPlayer'] = true;
      else audience[viewer === null ? 'keptFromSpectator' : 'keptFromPlayer'] = true;
    }
    if (share.redact === undefined || audience.redacted === 'differently') continue;
    const [first, ...others] = Array.from(held.values(), withoutEntities);
    if (others.some((other) => !equalValues(other, first))) audience.redacted = 'differently';
    else if (!equalValues(first, withoutEntities(whole))) audience.redacted = 'alike';
  }
}

function recipientsOf({ toPlayer, toSpectator, keptFromPlayer, keptFromSpectator }: Audience): Sent['to'] {
  if (!toPlayer && !toSpectator) return 'nobody';
  if (!toPlayer || keptFromPlayer) return 'some';
  return toSpectator && !keptFromSpectator ? 'everyone' : 'players';
}
