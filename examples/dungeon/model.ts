import { component, entityEvent, globalEvent, index, relation, resource, tag } from 'knockon';

export interface Point {
  x: number;
  y: number;
}

export const DIRECTIONS = {
  north: { x: 0, y: -1 },
  south: { x: 0, y: 1 },
  west: { x: -1, y: 0 },
  east: { x: 1, y: 0 },
};
export type Direction = keyof typeof DIRECTIONS;

export const Position = component<Point>('Position');
export const keyOf = ({ x, y }: Point): string => `${x},${y}`;
export const At = index('At', Position, keyOf);
export const Glyph = component<string>('Glyph');

export const Hero = tag('Hero');
export const Monster = tag('Monster');
export const Wall = tag('Wall');

export const Health = component<{ hp: number; max: number }>('Health');
export const Weapon = component<{ min: number; max: number }>('Weapon');
export const Armor = component<{ rating: number }>('Armor');
export const Shield = component<{ charges: number }>('Shield');
export const Venom = component<{ turns: number }>('Venom');
export const Poisoned = component<{ turns: number }>('Poisoned');

export const Item = tag('Item');
export const Gold = component<{ coins: number }>('Gold', { requires: [Item] });
export const Potion = component<{ heals: number }>('Potion', { requires: [Item] });
export const CarriedBy = relation('CarriedBy');

export const Status = resource<'playing' | 'won' | 'lost'>('Status', { default: 'playing' });

// What the player can do. Each is one turn, and one transaction.
export const Go = globalEvent<{ direction: Direction }>('Go');
export const Drink = globalEvent('Drink');
export const Wait = globalEvent('Wait');

// What follows from it.
export const EndTurn = globalEvent('EndTurn');
export const Act = entityEvent('Act');
export const Step = entityEvent<Point>('Step');
export const Hit = entityEvent<{ amount: number; venom?: number }>('Hit');
export const Damage = entityEvent<{ amount: number }>('Damage');
export const Blocked = entityEvent('Blocked');
export const Healed = entityEvent<{ amount: number }>('Healed');
export const Took = entityEvent<{ item: string }>('Took');
export const Died = entityEvent<{ name: string }>('Died');
