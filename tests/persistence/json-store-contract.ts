import { World, applyPatches, checksum, load, onPatch, record, replay, save } from 'knockon';
import { expect, test } from 'vitest';
import { awkward, idle, play, rules } from './jsonb';

/** What must hold for text that has been through `store`, which gives back the same JSON in its own spelling. */
export function jsonStoreContract(store: (text: string) => string | Promise<string>): void {
  test.each(awkward)('a save, patches and a recording with %s give the same world', async (_, value) => {
    const world = new World(rules);
    world.disable(idle);
    play(world, value);
    const start = save(world);
    const patches: string[] = [];
    onPatch(world, (patch) => patches.push(patch));
    const recorder = record(world);
    play(world, value);

    const [loaded, replayed] = [new World(rules), new World(rules)];
    load(loaded, await store(save(world)));
    replay(replayed, await store(recorder.text()));
    const patched = applyPatches(await store(start), await Promise.all(patches.map(store)));
    expect([save(loaded), save(replayed), patched]).toEqual(Array(3).fill(save(world)));
    expect([checksum(loaded), replayed.isEnabled(idle)]).toEqual([checksum(world), false]);
  });
}
