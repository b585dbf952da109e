// Threads in Node and in a browser. Nothing is imported from Node, so that a bundler for browsers accepts this file.

/** A thread that runs a script. */
export interface Thread {
  post(message: unknown): void;
  /** Lets the process end while the thread is alive. */
  unref(): void;
  terminate(): Promise<unknown>;
}

/** `onMessage` is called when the script posts anything, and `onEnd` when the thread fails or ends. */
type Spawn = (script: string, onMessage: () => void, onEnd: (reason: string) => void) => Thread;

export interface Platform {
  readonly cores: number;
  /** Whether a new thread starts while the thread that made it is blocked. */
  readonly startsWhileBlocked: boolean;
  readonly spawn: Spawn;
  toUrl(module: string): string;
}

type LoadBuiltIn = typeof process.getBuiltinModule;

function nodePlatform(load: LoadBuiltIn): Platform {
  return {
    cores: load('node:os').availableParallelism(),
    startsWhileBlocked: true,
    // One letter before a colon is a Windows drive.
    toUrl: (module) => (/^[a-z]{2,}:/i.test(module) ? module : load('node:url').pathToFileURL(module).href),
    spawn(script, onMessage, onEnd) {
      const { Worker } = load('node:worker_threads');
      const worker = new Worker(script, { eval: true });
      worker.once('message', onMessage);
      worker.on('error', (error) => onEnd(String(error)));
      worker.on('exit', (code) => onEnd(`It exited with code ${code}.`));
      return {
        post: (message) => worker.postMessage(message),
        unref: () => worker.unref(),
        terminate: () => worker.terminate(),
      };
    },
  };
}

function browserPlatform(): Platform {
  return {
    cores: typeof Worker === 'function' ? navigator.hardwareConcurrency : 1,
    startsWhileBlocked: false,
    toUrl: (module) => new URL(module, globalThis.location?.href).href,
    spawn(script, onMessage, onEnd) {
      const url = URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
      const worker = new Worker(url, { type: 'module' });
      worker.onmessage = onMessage;
      worker.onerror = (event) => {
        event.preventDefault();
        onEnd(event.message ?? 'A content security policy must allow "worker-src blob:".');
      };
      return {
        post: (message) => worker.postMessage(message),
        unref() {},
        async terminate() {
          worker.terminate();
          URL.revokeObjectURL(url);
        },
      };
    },
  };
}

export function currentPlatform(): Platform {
  const load = (globalThis as { process?: { getBuiltinModule?: LoadBuiltIn } }).process?.getBuiltinModule;
  return load ? nodePlatform(load) : browserPlatform();
}

/** Whether there is shared memory, and this thread may wait for another. A page's main thread may not. */
export function canUseThreads(platform: Platform): boolean {
  try {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 1, 0);
    return platform.startsWhileBlocked || typeof Worker === 'function';
  } catch {
    return false;
  }
}
