import { searchWorker } from 'knockon/bots';
import { chosenGame } from './games';
import { score } from './support';

export default searchWorker(() => chosenGame('tower'), { score, iterations: 60, seed: 1, imagine() {} });
