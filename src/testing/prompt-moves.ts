import { labelOf } from '../flow/choice';
import { type Prompt, answer, prompts } from '../flow/prompts';
import { hasPicks } from '../flow/state';
import { KnockonError, type World, advance, nextDue } from '../index';

// How the fuzzer plays a game of flows. Any three numbers make a move, and lower ones make a simpler move.

/** They decide the prompt, the number or the count of picks, and the picks. */
export type PromptMove = readonly number[];

/** While a prompt is open, one move in this many lets time pass instead. */
const WAIT_EVERY = 8;

/** A call on the world, and the code that would make it. */
interface Call {
  make(): unknown;
  code(show: (value: unknown) => string): string;
}

function picksFor({ kind, options, min, max }: Prompt, size: number, order: number): unknown[] {
  // The ends of a range are where mistakes are, and a wide range would never give them by chance.
  const amount = [min, max][size % 4] ?? min + (Math.floor(size / 4) % (max - min + 1));
  if (kind === 'chooseNumber') return [amount];
  const left = [...options];
  return Array.from({ length: amount }, () => {
    const [pick] = left.splice(order % left.length, 1);
    order = (order * 48_271) % 2_147_483_647;
    return pick;
  });
}

function passTime(world: World): Call | undefined {
  if (world.timers().some(({ clock }) => clock === 'frames'))
    return { make: () => world.tick(1), code: () => 'world.tick(1);' };
  const due = nextDue(world);
  if (due === undefined) return undefined;
  const to = Math.max(due, world.elapsed);
  return { make: () => advance(world, { to }), code: () => `advance(world, { to: ${to} });` };
}

/** A game that ended here in silence would pass, with the rest of its rules untested. */
function failUnsampled({ choice, by }: Prompt): Call {
  const message = `fuzz cannot answer ${choice.name} for ${by}, since that chooseValue has no samples. Give it at least one, or add a way to pass.`;
  return {
    make() {
      throw new KnockonError('testing/failed', message);
    },
    code: () => `// ${choice.name} has no samples.`,
  };
}

/** The choice, and the labels of the picks. It is one line, so that no label can become code. */
function commentFor(world: World, { choice }: Prompt, picks: readonly unknown[]): string {
  const labels = picks.flatMap((pick) => labelOf(choice, pick, world) ?? []);
  return (labels.length > 0 ? `${choice.name}: ${labels.join(', ')}` : choice.name).replace(/\s+/g, ' ');
}

/** What a move means in this world. It means nothing once there is no prompt and no timer. */
export function callFor(world: World, [which, size, order]: PromptMove): Call | undefined {
  const listed = prompts(world);
  const open = listed.filter(hasPicks);
  const waiting = open.length === 0 || which % WAIT_EVERY === WAIT_EVERY - 1 ? passTime(world) : undefined;
  if (waiting !== undefined) return waiting;
  if (open.length === 0) {
    const unsampled = listed.find(({ anyValue }) => anyValue);
    return unsampled && failUnsampled(unsampled);
  }
  const prompt = open[Math.floor(which / WAIT_EVERY) % open.length];
  const picks = picksFor(prompt, size, order);
  const place = listed.filter(({ by }) => by === prompt.by).indexOf(prompt);
  return {
    make: () => answer(world, prompt, ...picks),
    code(show) {
      const parts = ['world', `prompts(world, ${show(prompt.by)})[${place}]`, ...picks.map(show)];
      return `answer(${parts.join(', ')}); // ${commentFor(world, prompt, picks)}`;
    },
  };
}
