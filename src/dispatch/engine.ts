import { fail } from '../common/errors';
import type { Rejected } from '../define/outcome';
import type { WorldOptions } from '../define/world';
import { QueryCache } from '../query/fetcher';
import { Store } from '../store/store';
import { SystemRegistry } from '../systems/system-registry';
import type { Delivery } from './delivery';
import type { Features } from './features';
import type { CallObserver, DerivedValues, Tracer } from './hooks';
import { Listeners } from './listeners';
import type { PendingNotification } from './notify';
import { Queue } from './queue';
import { EventRoutes } from './routes';
import { budgetFor, checkQueue } from './runaway';
import type { TransactionGroup } from './transaction';

/** Everything behind one world. The functions of this folder work on it. */
export class Engine {
  readonly store: Store;
  readonly queries: QueryCache;
  readonly queue = new Queue(() => checkQueue(this));
  readonly routes: EventRoutes;
  readonly systemRegistry: SystemRegistry;
  readonly listeners: Listeners;
  readonly features: Features;
  readonly maxDepth: number;
  readonly maxEvents: number;
  callObservers: readonly CallObserver[] = [];
  tracer: Tracer | undefined = undefined;
  /** The last part of each transaction that is about to be committed. It writes nothing, and may throw. */
  beforeCommit: (() => void) | undefined = undefined;
  derived: DerivedValues | undefined;
  disposed = false;

  /** Counts the events delivered, to tell one `ctx` from the next. */
  deliveries = 0;
  /** How many calls and simulations are open. */
  depth = 0;
  /** How many of those are simulations. */
  simulations = 0;
  /** The `transaction` that a call made now belongs to. */
  group: TransactionGroup | undefined = undefined;
  /** While a function from `defer` or `settle` runs: how many simulations were open when it began. Else -1. */
  deferredAt = -1;
  /** Counts the events of the open transaction. */
  events = 0;
  /** The timers that the systems of one event have set. */
  timersSet = { step: 0, count: 0, size: 0 };
  rejection: Rejected | undefined = undefined;
  /** Whether the open transaction is a point of no return for undo. */
  irreversible = false;
  /** The latest error that was told where it happened, so that it is not told twice. */
  locatedError: unknown = undefined;
  /** The notifications of the change that has just been applied. */
  notifications: PendingNotification[] = [];

  /** `Ctx` and the features are built on the loop, so they are passed in and never imported here. */
  constructor(
    readonly options: WorldOptions,
    readonly Ctx: new (engine: Engine) => Delivery,
    build: (engine: Engine) => Features,
  ) {
    this.maxDepth = options.maxDepth ?? 100_000;
    this.maxEvents = options.maxEvents ?? 10_000_000;
    this.store = new Store(options.strict ?? true, options.compile ?? true, this);
    this.store.budget.limit = budgetFor(this.maxDepth, this.maxEvents);
    this.queries = new QueryCache(this.store, (relation) => this.features.relations.grouping(relation));
    this.routes = new EventRoutes(this.store, this.queries);
    this.systemRegistry = new SystemRegistry(this.store, this.queries, this.routes);
    this.listeners = new Listeners(this.queue, this.routes, options.onListenerError);
    this.features = build(this);
  }

  /** Adds a call observer, and returns a function to remove it. */
  observeCalls(observer: CallObserver): () => void {
    this.callObservers = [...this.callObservers, observer];
    return () => void (this.callObservers = this.callObservers.filter((other) => other !== observer));
  }

  /** Refuses a call on the world that comes from inside a system. */
  checkOutside(name: string): void {
    if (this.store.drafts.step !== 0) {
      const onCtx = name in this.Ctx.prototype;
      fail(
        'inside-system',
        `${name} was called on the world from inside a system. ${onCtx ? `Use ctx.${name} instead` : 'Use ctx, or call it outside'}.`,
      );
    }
  }

  /** Refuses, as well, a call that comes after the world's end. */
  checkCallable(name: string): void {
    if (this.store.drafts.step !== 0) this.checkOutside(name);
    if (this.disposed) fail('disposed', `${name} was called after dispose. Make a new World.`);
  }

  /** Refuses, as well, a call that cannot be part of a larger transaction. */
  checkIdle(name: string): void {
    this.checkCallable(name);
    if (this.depth > 0)
      fail('busy', `${name} cannot be part of a transaction or simulation. Call it outside.`);
  }
}
