import { describeIssues } from '../../common/schema-issues';
import { type Random, equalValues } from '../../index';
import { type Rules, defaultOptions } from '../../rules-file/read-rules';
import { type Values, wholeValuesOf } from '../../testing/hosted/payloads';
import { refuseUsage } from '../flags';
import type { Warning } from './report';

/** How often to draw before giving up. A schema may refuse most of what its JSON Schema allows. */
const DRAWS = 20;

/** The options that `setup` gets. Players choose them in a room, so the defaults are not enough. */
export class RoomOptions {
  private constructor(
    readonly usual: unknown,
    /** There is none if the options must not vary. */
    private readonly schema?: Rules['options'],
    private readonly values?: Values,
  ) {}

  /** `text` is the value of `--options`. */
  static async of(rules: Rules, text: string | undefined): Promise<RoomOptions> {
    const schema = rules.options;
    if (text === undefined)
      return new RoomOptions(await defaultOptions(rules), schema, schema && wholeValuesOf(schema));
    if (schema === undefined) refuseUsage('--options needs a rules file that exports a schema as "options".');
    let given: unknown;
    try {
      given = JSON.parse(text);
    } catch {
      refuseUsage(`--options takes JSON, such as --options '{"size": 5}'.`);
    }
    const result = await schema['~standard'].validate(given);
    if (result.issues) refuseUsage(`These options are not valid. ${describeIssues(result.issues).join(' ')}`);
    return new RoomOptions(result.value);
  }

  /** Options that the schema accepts, other than the usual ones. */
  async draw(random: Random): Promise<{ readonly value: unknown } | undefined> {
    for (let draws = 0; this.values && draws < DRAWS; draws++) {
      const result = await this.schema!['~standard'].validate(this.values.draw(random));
      if (!result.issues && !equalValues(result.value, this.usual)) return result;
    }
    return undefined;
  }

  warnings(): Warning[] {
    const message =
      'Only the default options were tried, since their schema has no Standard JSON Schema. Check others with --options.';
    return this.schema && !this.values ? [{ kind: 'options-not-tried', message, names: [] }] : [];
  }
}
