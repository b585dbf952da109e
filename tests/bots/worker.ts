import { searchWorker } from 'knockon/bots';
import { nim, score } from './support';

export default searchWorker(() => nim(1), { score, iterations: 200, seed: 1 });
