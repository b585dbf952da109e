export type { Job, Kernels, Rows } from './kernel';
export { type WorkerPool, type WorkerPoolOptions, workerPool } from './pool';
