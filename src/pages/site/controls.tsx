/** @jsxImportSource preact */
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useId, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../common/errors';
import { useRequest, useSite } from './site';

interface Children {
  readonly children?: ComponentChildren;
}

/** Moves the view and the keyboard's focus to the top of the page. */
export function startAtTop(): void {
  document.querySelector('main')!.focus({ preventScroll: true });
  scrollTo(0, 0);
}

export function Card({ title, children }: Children & { readonly title: string }): JSX.Element {
  const id = useId();
  return (
    <section class="site-card" aria-labelledby={id}>
      <h2 id={id}>{title}</h2>
      {children}
    </section>
  );
}

interface RequestButtonProps extends Children {
  readonly request: () => Promise<unknown>;
  readonly primary?: boolean;
  readonly label?: string;
}

/** It is never `disabled`, which would take the keyboard's focus away. */
export function RequestButton({ request, primary, label, children }: RequestButtonProps): JSX.Element {
  const [run, isBusy] = useRequest();
  return (
    <button
      type="button"
      class={primary ? 'primary' : undefined}
      aria-label={label}
      aria-disabled={isBusy}
      onClick={() => run(request)}
    >
      {children}
    </button>
  );
}

/** A link within the site, which does not load the page again. */
export function Link({ to, children }: Children & { readonly to: string }): JSX.Element {
  const { go } = useSite();
  function follow(event: MouseEvent): void {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(to);
  }
  return (
    <a href={to} onClick={follow}>
      {children}
    </a>
  );
}

/** Stands in for something that is loading, or has failed to. */
export function Pending({ error, retry }: { readonly error?: unknown; retry(): void }): JSX.Element {
  if (error === undefined)
    return (
      <p class="site-loading" role="status">
        Loading…
      </p>
    );
  return (
    <div class="site-card site-problem">
      <p role="alert">{messageOf(error)}</p>
      <button type="button" onClick={() => retry()}>
        Try again
      </button>
    </div>
  );
}

/** It is saved on Enter, and on leaving the field. */
export function NameField(): JSX.Element {
  const { lobby, rename } = useSite();
  const [draft, setDraft] = useState<string>();
  async function save(name: string): Promise<void> {
    if (name.trim()) await rename(name);
    setDraft((latest) => (latest === name ? undefined : latest));
  }
  return (
    <label class="site-field">
      Your name
      <input
        value={draft ?? lobby.me.name}
        autocomplete="nickname"
        enterkeyhint="done"
        onFocus={({ currentTarget }) => currentTarget.select()}
        onInput={({ currentTarget }) => setDraft(currentTarget.value)}
        onChange={({ currentTarget }) => void save(currentTarget.value)}
      />
    </label>
  );
}

async function copy(field: HTMLInputElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(field.value);
    return true;
  } catch {
    // A page on plain HTTP has no `clipboard`.
    field.select();
    return document.execCommand('copy');
  }
}

export function CopyField({ label, hint, link }: Record<'label' | 'hint' | 'link', string>): JSX.Element {
  const id = useId();
  const field = useRef<HTMLInputElement>(null);
  const [isCopied, setCopied] = useState<boolean>();
  useEffect(() => {
    const timer = setTimeout(() => setCopied(undefined), 4000);
    return () => clearTimeout(timer);
  }, [isCopied]);
  return (
    <div class="site-field">
      <label for={id}>{label}</label>
      <div class="site-entry">
        <input
          id={id}
          ref={field}
          value={link}
          readOnly
          onFocus={({ currentTarget }) => currentTarget.select()}
        />
        <button
          type="button"
          aria-label={`Copy ${label.toLowerCase()}`}
          onClick={() => void copy(field.current!).then(setCopied)}
        >
          Copy
        </button>
      </div>
      <small aria-live="polite">
        {isCopied === undefined ? hint : isCopied ? 'Copied.' : 'The link is selected. Copy it yourself.'}
      </small>
    </div>
  );
}
