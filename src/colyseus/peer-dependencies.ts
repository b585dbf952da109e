import { KnockonError } from '../index';

interface PeerDependencies {
  '@colyseus/core': typeof import('@colyseus/core');
  '@colyseus/ws-transport': typeof import('@colyseus/ws-transport');
}

/**
 * Loads a server package when it is first needed, by a name that bundlers leave alone. So a browser can import
 * `colyseusConnection` from the same subpath as `serve`.
 */
export async function loadPeerDependency<N extends keyof PeerDependencies>(
  name: N,
): Promise<PeerDependencies[N]> {
  try {
    return (await import(/* @vite-ignore */ /* webpackIgnore: true */ name)) as PeerDependencies[N];
  } catch (cause) {
    const message =
      `${name} could not be loaded. Install it: npm install ${name}\n` +
      "A bundled server needs it installed too, and left out of the bundle: in esbuild, with '--external:@colyseus/*'.";
    throw new KnockonError('colyseus/missing-peer', message, { cause });
  }
}
