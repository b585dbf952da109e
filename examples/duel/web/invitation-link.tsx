import { type ReactNode, useState } from 'react';

export function InvitationLink({ address }: { address: string }): ReactNode {
  const [copied, setCopied] = useState(false);
  return (
    <>
      <label className="field">
        Send this link to your friend
        <input readOnly value={address} onFocus={({ target }) => target.select()} />
      </label>
      {/* Browsers offer the clipboard only on HTTPS and on this machine. */}
      {navigator.clipboard && (
        <button
          className="primary"
          onClick={() =>
            navigator.clipboard.writeText(address).then(
              () => setCopied(true),
              () => {},
            )
          }
        >
          {copied ? 'Copied' : 'Copy the link'}
        </button>
      )}
      <a href={address} target="_blank" rel="noreferrer">
        Open the other seat in a new tab
      </a>
    </>
  );
}
