import { useEffect, useState } from 'preact/hooks';
import type { PageOptions } from '../../lobby/index';

const PAGE = 20;

/** The milliseconds between two looks at a list. */
const REFRESH = 5000;

export interface List<T> {
  /** It is `undefined` until the first answer. */
  readonly items?: readonly T[];
  /** Why the last look failed, if it did. */
  readonly error?: unknown;
  /** Adds a page, if there may be another. */
  readonly more?: () => void;
}

type GetPage<T> = (page: PageOptions) => Promise<T[]>;

/** Reads pages until there are no more, or `isEnough` says so. */
export async function readPages<T extends { id: string }>(
  getPage: GetPage<T>,
  isEnough: (items: readonly T[]) => boolean,
): Promise<T[]> {
  const items: T[] = [];
  for (;;) {
    const page = await getPage({ after: items.at(-1)?.id, limit: PAGE });
    items.push(...page);
    if (page.length < PAGE || isEnough(items)) return items;
  }
}

/** One of the lobby's lists, kept fresh while the tab is in view. A new `key` means another list. */
export function useList<T extends { id: string }>(getPage: GetPage<T>, key = ''): List<T> {
  const [wanted, setWanted] = useState(PAGE);
  const [list, setList] = useState<List<T>>({});
  useEffect(() => {
    let isStopped = false;
    let timer: ReturnType<typeof setTimeout>;
    async function look(): Promise<void> {
      const found = await readPages(getPage, ({ length }) => length >= wanted).then(
        (items) => ({ items, error: undefined }),
        (error: unknown) => ({ error }),
      );
      if (isStopped) return;
      setList((old) => ({ ...old, ...found }));
      wait();
    }
    function wait(): void {
      timer = setTimeout(() => (document.hidden ? wait() : void look()), REFRESH);
    }
    void look();
    return () => {
      isStopped = true;
      clearTimeout(timer);
    };
  }, [key, wanted]);
  return { ...list, more: list.items?.length === wanted ? () => setWanted(wanted + PAGE) : undefined };
}
