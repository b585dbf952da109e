import { play } from './play';

play().then(postMessage, (error) => postMessage(String(error)));
