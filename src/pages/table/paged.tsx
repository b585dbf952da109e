/** @jsxImportSource preact */
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';

interface PagedProps<T> {
  readonly items: readonly T[];
  /** How many to show at first. */
  readonly size: number;
  /** With this, a long list gets a search field. */
  readonly searchText?: (item: T) => string;
  readonly children: (items: readonly T[]) => ComponentChildren;
}

/** Draws the start of a list, and the rest on request, so that a page stays quick whatever a game holds. */
export function Paged<T>({ items, size, searchText, children }: PagedProps<T>): JSX.Element {
  const [limit, setLimit] = useState(size);
  const [search, setSearch] = useState('');
  const canSearch = searchText !== undefined && items.length > size;
  const wanted = canSearch ? search.trim().toLowerCase() : '';
  const found = wanted ? items.filter((item) => searchText!(item).toLowerCase().includes(wanted)) : items;
  const hidden = found.length - limit;
  return (
    <>
      {canSearch && (
        <input
          type="search"
          class="kt-search"
          aria-label="Search"
          placeholder={`Search ${items.length}`}
          value={search}
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      )}
      {children(found.slice(0, limit))}
      {canSearch && found.length === 0 && <p class="kt-muted">Nothing matches.</p>}
      {found.length > size && (
        <button type="button" class="kt-link" onClick={() => setLimit(hidden > 0 ? 2 * limit : size)}>
          {hidden > 0 ? `Show more (${hidden} left)` : 'Show fewer'}
        </button>
      )}
    </>
  );
}
