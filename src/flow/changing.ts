import { type Entity, type Fetcher, type ReadTracker, type Reader, type World, trackReads } from '../index';
import type { Catalog } from './catalog';
import { AskedBy, Changing, FlowState } from './state';

/** Up to this many changing prompts, asking them all again costs less than recording what they read. */
const FEW = 32;

/** Knows which flows may have prompts that are out of date. No result depends on whether it records reads. */
export class ChangingFlows {
  private readonly prompts: Fetcher<[typeof Changing]>;
  private tracker: ReadTracker<Entity> | undefined = undefined;
  private catalog: Catalog | undefined = undefined;
  /** How many changing prompts each recorded flow has, and all of them together. */
  private readonly counts = new Map<Entity, number>();
  private total = 0;
  private readonly marked = new Set<Entity>();

  constructor(private readonly world: World) {
    this.prompts = world.query(Changing);
  }

  /** How many changing prompts the world has. */
  get size(): number {
    return this.prompts.size;
  }

  /** Whether `list` has nothing to do. */
  get isIdle(): boolean {
    return this.tracker === undefined && this.prompts.size === 0;
  }

  /** The changing prompt, if there is just one and no reads are recorded. */
  get only(): Entity | undefined {
    return this.tracker === undefined && this.size === 1 ? this.prompts.first()![0] : undefined;
  }

  /** Has a flow looked at again, whatever it read. */
  mark(flow: Entity): void {
    if (this.tracker !== undefined) this.marked.add(flow);
  }

  /** Calls `list` for each flow that may be out of date, by ascending id. It returns one item for each prompt. */
  list<T>(catalog: Catalog, list: (flow: Entity) => readonly T[]): [Entity, readonly T[]][] {
    const { size } = this.prompts;
    if (this.tracker !== undefined && (size <= FEW / 4 || catalog !== this.catalog)) this.stop();
    if (size > FEW) this.tracker ??= trackReads(this.world);
    this.catalog = catalog;
    if (this.tracker === undefined) return this.all().map((flow) => [flow, list(flow)]);

    const listed = new Map<Entity, readonly T[]>();
    const visit = (flow: Entity): void => {
      // It stays marked until it is counted, in case `list` throws.
      this.marked.add(flow);
      this.count(flow, listed.set(flow, list(flow)).get(flow)!.length);
    };
    for (const flow of this.tracker.takeStale()) this.marked.add(flow);
    [...this.marked].sort((a, b) => a - b).forEach(visit);
    // An undo or a load can bring flows that no record knows of.
    if (this.total !== size) for (const flow of this.all()) if (!listed.has(flow)) visit(flow);
    return [...listed].sort(([a], [b]) => a - b);
  }

  /** Runs the `options` functions of a flow. */
  read<T>(flow: Entity, fn: (reader: Reader) => T): T {
    if (this.tracker === undefined) return fn(this.world);
    return this.tracker.read(flow, (reader) => {
      reader.get(flow, FlowState);
      return fn(reader);
    });
  }

  /** The flows that have changing prompts, by ascending id. */
  all(): Entity[] {
    const flows = this.prompts.entities();
    for (let at = 0; at < flows.length; at++) flows[at] = this.world.get(flows[at], AskedBy)!;
    return flows.length > 1 ? [...new Set(flows)].sort((a, b) => a - b) : flows;
  }

  private count(flow: Entity, prompts: number): void {
    this.marked.delete(flow);
    this.total += prompts - (this.counts.get(flow) ?? 0);
    if (prompts > 0) return void this.counts.set(flow, prompts);
    this.counts.delete(flow);
    this.tracker!.forget(flow);
  }

  private stop(): void {
    this.tracker!.stop();
    this.tracker = undefined;
    this.counts.clear();
    this.marked.clear();
    this.total = 0;
  }
}
