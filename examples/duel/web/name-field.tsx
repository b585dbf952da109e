import type { ReactNode } from 'react';
import { MAX_NAME } from '../state';
import { recallName, rememberName } from './seat';

/** The browser remembers the name as it is typed. `onDone` is called on Enter, or when the focus leaves. */
export function NameField({ onDone }: { onDone?: () => void }): ReactNode {
  return (
    <label className="field">
      Your name
      <input
        defaultValue={recallName()}
        maxLength={MAX_NAME}
        autoComplete="nickname"
        onChange={({ target }) => rememberName(target.value)}
        onKeyDown={({ key }) => key === 'Enter' && onDone?.()}
        onBlur={onDone}
      />
    </label>
  );
}
