import type { ReactNode } from 'react';
import { goTo } from './navigation';

/** A page with nothing to do but wait, or go back. */
export function Notice({ title, problem }: { title: string; problem?: string }): ReactNode {
  return (
    <main className="lobby">
      <h2>{title}</h2>
      <p role="alert">{problem}</p>
      <button onClick={() => goTo('')}>Back to the lobby</button>
    </main>
  );
}
