/** The definitions that random programs are made of. `lib` is Knockon or the model. */

export class Mesh {
  constructor(readonly n) {}
}

export function defineVocabulary(lib, { packed = true } = {}) {
  const { component, entityEvent, globalEvent, index, relation, resource, tag } = lib;
  const numbers = (name, fields, options = {}) =>
    packed ? lib.packed(name, fields, options) : component(name, options);

  const Level = component('Level');
  const Ghost = tag('Ghost');
  const Position = numbers('Position', { x: 'f64', y: 'i32' });
  const Speed = numbers('Speed', { x: 'u8', y: 'f32' }, { requires: [Level(1)] });
  const Bag = component('Bag', { requires: [Ghost, Level(2)] });
  const ChildOf = relation('ChildOf', { onTargetDespawn: 'despawn' });
  const Likes = relation('Likes');
  return {
    Level,
    Ghost,
    Position,
    Speed,
    Bag,
    ChildOf,
    Likes,
    Flying: tag('Flying', { requires: [Speed({ x: 1, y: 1 })] }),
    Hit: lib.eventComponent('Hit'),
    Mesh: component('Mesh', { opaque: true }),
    Name: lib.Name,

    Fuel: resource('Fuel', { default: 0 }),
    Score: resource('Score', { default: { x: 0, y: 0 } }),
    Prize: resource('Prize'),

    Ping: globalEvent('Ping'),
    Pong: globalEvent('Pong'),
    Poke: entityEvent('Poke'),
    Rise: entityEvent('Rise', { bubbles: ChildOf }),

    ByPlace: index('ByPlace', Position, KEYS.ByPlace),
    ByLevel: index('ByLevel', Level, KEYS.ByLevel),
    ByLoad: index('ByLoad', Bag, KEYS.ByLoad),
    ByLiked: index('ByLiked', Likes, KEYS.ByLiked),
  };
}

export const KEYS = {
  ByPlace: ({ x, y }) => (x + y) % 5,
  ByLevel: (level) => level || undefined,
  ByLoad: ({ items }) => items.length,
  ByLiked: (target) => target % 5,
};

export const INDEXES = Object.keys(KEYS);
export const RELATIONS = ['ChildOf', 'Likes'];
export const RESOURCES = ['Fuel', 'Score', 'Prize'];

/** Values come from a few small numbers, so that a write often leaves one as it was. */
export const NUMBERS = [0, 1, 2, 3, 4];

export function valueOf(name, n) {
  if (name === 'Level') return n;
  if (name === 'Name') return `name ${n}`;
  if (name === 'Mesh') return new Mesh(n);
  if (name === 'Bag') return { items: NUMBERS.slice(0, n % 3), pocket: { coins: n } };
  return { x: n, y: n % 2 };
}

/** Writes to a draft. 0 changes nothing. */
export function alter(draft, n) {
  if (n === 0) return;
  if (!('items' in draft)) draft[n % 2 ? 'x' : 'y'] = (draft.x + draft.y + n) % 5;
  else if (n % 2) draft.pocket.coins = (draft.pocket.coins + n) % 5;
  else if (draft.items.push(n) > 3) draft.items.length = 0;
}

/** Makes a term or an event from its description: a name, or a list such as `['mut', 'Bag']`. */
export function build(lib, words, description) {
  if (typeof description === 'string') return words[description] ?? lib[description];
  const [maker, ...parts] = description;
  return lib[maker](...parts.map((part) => build(lib, words, part)));
}
