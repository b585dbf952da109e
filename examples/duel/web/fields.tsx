import type { LobbyClient } from 'knockon/lobby';
import { type ReactNode, useRef, useState } from 'react';
import { problemOf } from './requests';

const MAX_NAME = 20;

/** `rename` is called on Enter, or when the focus leaves. */
export function NameField({
  name,
  rename,
}: {
  name: string;
  rename: (name: string) => Promise<unknown>;
}): ReactNode {
  const [problem, setProblem] = useState<string>();
  const saved = useRef(name);
  function save(input: HTMLInputElement): void {
    setProblem(undefined);
    if (input.value.trim() === '') input.value = saved.current;
    else if (input.value !== saved.current)
      rename((saved.current = input.value)).catch((error) => setProblem(problemOf(error)));
  }
  return (
    <label className="field">
      Your name
      <input
        defaultValue={name}
        maxLength={MAX_NAME}
        autoComplete="nickname"
        onKeyDown={({ key, currentTarget }) => key === 'Enter' && save(currentTarget)}
        onBlur={({ target }) => save(target)}
      />
      {problem && <span role="alert">{problem}</span>}
    </label>
  );
}

/** A click on a button takes the focus from the name, which is then sent. Wait for `nameSaved`, so that the seat gets it. */
export function useNameField(lobby: LobbyClient) {
  const renaming = useRef(Promise.resolve());
  return {
    nameField: <NameField name={lobby.me.name} rename={(name) => (renaming.current = lobby.setName(name))} />,
    nameSaved: () => renaming.current.catch(() => {}),
  };
}

export function LinkField({ label, link }: { label: string; link: string }): ReactNode {
  const [copied, setCopied] = useState(false);
  const copy = () =>
    navigator.clipboard.writeText(link).then(
      () => setCopied(true),
      () => {},
    );
  return (
    <div className="row">
      <label className="field">
        {label}
        <input readOnly value={link} onFocus={({ target }) => target.select()} />
      </label>
      {/* Browsers offer the clipboard only on HTTPS and on this machine. */}
      {navigator.clipboard && <button onClick={copy}>{copied ? 'Copied' : 'Copy'}</button>}
    </div>
  );
}
