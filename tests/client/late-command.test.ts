import { globalEvent, system } from 'knockon';
import { command } from 'knockon/server';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { Score, reaches, table } from '../server/table';

test('a command sent while disconnected is checked against the state that it finds when it arrives', async () => {
  const Claim = globalEvent('Claim');
  const claim = system({
    name: 'claim',
    on: Claim,
    run: ({ score }, ctx) => void (score === ctx.resource(Score) || ctx.reject('too late')),
  });
  const at = await table({ systems: [claim], commands: [command(Claim, z.object({ score: z.number() }))] });
  const ann = await at.join('ann');
  const away = reaches(ann, 'reconnecting');
  ann.wire.down = true;
  ann.wire.cut();
  await away;

  const answer = ann.send(Claim, { score: ann.resource(Score) });
  await at.act((ctx) => ctx.setResource(Score, 5));
  ann.wire.down = false;
  expect(await answer).toMatchObject({ ok: false, reason: 'too late' });
});
