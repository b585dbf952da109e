// A program that loads a rules file, and tells its parent what is wrong with it.
import { messageOf } from '../../common/errors';
import { loadRules } from '../load-rules';

const problem = await loadRules(process.argv[2]).then(() => '', messageOf);
process.send!(problem, () => process.exit());
