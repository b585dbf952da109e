/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useSite } from './site';
import { paragraphsOf } from './text';

/** The `instructions` of the rules file, if it has any. */
export function Instructions({ isOpen = false }: { readonly isOpen?: boolean }): JSX.Element | null {
  const paragraphs = paragraphsOf(useSite().instructions ?? '');
  if (paragraphs.length === 0) return null;
  return (
    <details class="site-card site-instructions" open={isOpen}>
      <summary>How to play</summary>
      {paragraphs.map((paragraph) => (
        <p>{paragraph}</p>
      ))}
    </details>
  );
}
