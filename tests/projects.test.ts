import { expect, test } from 'vitest';

test('code generation is forbidden in the plain project, and only there', ({ task }) => {
  const generate = () => new Function('return 7')();
  if (task.file.projectName === 'plain') expect(generate).toThrow(EvalError);
  else expect(generate()).toBe(7);
});

test('the package name leads to the build in the long and plain projects, and to the source elsewhere', async ({
  task,
}) => {
  const path = ['long', 'plain'].includes(task.file.projectName) ? '../dist/index.js' : '../src/index.ts';
  const byPath = await import(new URL(path, import.meta.url).href);
  const byName = await import('knockon');
  expect(byName.World).toBeTypeOf('function');
  expect(byName.World).toBe(byPath.World);
});
