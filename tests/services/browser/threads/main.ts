import { play } from './play';

function playInWorker() {
  const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
  return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
}

Object.assign(window, { play, playInWorker });
