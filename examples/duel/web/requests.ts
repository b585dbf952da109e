import { useEffect, useState } from 'react';

/** What a promise has given so far. */
interface Outcome<Value> {
  readonly value?: Value;
  readonly error?: Error;
}

/** Opens something for as long as the component is mounted, and then closes it. */
export function useOpened<Value extends { close(): void }>(open: () => Promise<Value>): Outcome<Value> {
  const [outcome, setOutcome] = useState<Outcome<Value>>({});
  useEffect(() => {
    let isMounted = true;
    const opening = open();
    opening.then(
      (value) => isMounted && setOutcome({ value }),
      (error) => isMounted && setOutcome({ error }),
    );
    return () => {
      isMounted = false;
      opening.then(
        (value) => value.close(),
        () => {},
      );
    };
  }, []);
  return outcome;
}

/** Makes one request at a time, so that a double click asks once. `problem` says why the last one failed. */
export function useRequest() {
  const [isBusy, setBusy] = useState(false);
  const [problem, setProblem] = useState<string>();
  async function request(ask: () => Promise<unknown>): Promise<void> {
    if (isBusy) return;
    setBusy(true);
    setProblem(undefined);
    await ask().catch((error) => setProblem(problemOf(error)));
    setBusy(false);
  }
  return { request, isBusy, problem };
}

/** A list that is fetched again every few seconds. It keeps its items while the server is away. */
export function useList<Item>(fetchItems: () => Promise<Item[]>): Item[] {
  const [items, setItems] = useState<Item[]>([]);
  useEffect(() => {
    const refresh = () => fetchItems().then(setItems, () => {});
    const timer = setInterval(refresh, 3000);
    void refresh();
    return () => clearInterval(timer);
  }, []);
  return items;
}

/** The lobby writes its refusals for players. `fetch` fails with a TypeError. */
export const problemOf = (error: Error) =>
  error instanceof TypeError
    ? 'The server did not answer. Check your connection, and try again.'
    : error.message;
