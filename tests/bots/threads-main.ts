import { threadedBot } from 'knockon/bots';
import { nim } from './support';

/** Prints what a threaded bot decides, or the code of its error. */
export async function main(module: string): Promise<void> {
  try {
    const bot = await threadedBot(new URL(module, import.meta.url), { threads: 2 });
    console.log((await bot.decide(nim(6), 'ann'))!.picks);
    await bot.close();
  } catch (error) {
    console.log(error.code);
  }
}
