import { component, eventComponent, packed, resource } from 'knockon';

export const WIDTH = 1600;
export const HEIGHT = 900;

export const Position = packed('Position', { x: 'f32', y: 'f32' });
export const Velocity = packed('Velocity', { x: 'f32', y: 'f32' });
export const Bumper = component<{ x: number; y: number; radius: number }>('Bumper');
export const Bounces = resource('Bounces', { default: 0 });

/** The unit normal of a surface that a particle ran into. In a corner, one frame brings two. */
export const Collision = eventComponent<{ x: number; y: number }>('Collision');
