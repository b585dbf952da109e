import fc from 'fast-check';
import { KnockonError, blueprints, component } from 'knockon';
import { expect, test } from 'vitest';

const Any = component<unknown>('Any');
const read = (json: string) => blueprints(`{ "a": { "Any": ${json} } }`, [Any]).get('a')[0].value;
const documents = fc.json({ stringUnit: 'binary', maxDepth: 3 });

test('a blueprint reads any JSON as JSON.parse does', () => {
  fc.assert(
    fc.property(documents, (json) => void expect(read(json)).toEqual(JSON.parse(json))),
    { seed: 1, numRuns: 300 },
  );
});

test('mutated JSON is refused with its place, or read as JSON.parse does where that can', () => {
  const scrap = fc.constantFrom('', ...'{}[]",:\\/*-.e0 \n\0');
  fc.assert(
    fc.property(documents, fc.nat(), fc.nat(2), scrap, (json, at, cut, put) => {
      const start = at % (json.length + 1);
      const mutant = json.slice(0, start) + put + json.slice(start + cut);
      let value: unknown;
      try {
        value = read(mutant);
      } catch (error) {
        expect(error).toBeInstanceOf(KnockonError);
        return void expect((error as Error).message).toMatch(/line \d+, column \d+/);
      }
      // Only comments and trailing commas go beyond JSON.
      if (!/\/[/*]|,\s*([\]}]|$)/.test(mutant)) expect(value).toEqual(JSON.parse(mutant));
    }),
    { seed: 1, numRuns: 1000 },
  );
});
