import type { Room } from 'knockon/lobby';
import type { ReactNode } from 'react';
import { useRequest } from './requests';

/** Asks for a rematch, calls that off, or answers the other player. The next duel begins when both have asked. */
export function Rematch({ room }: { room: Room }): ReactNode {
  const { request, problem } = useRequest();
  const { members, rematch, declinedBy } = room.state;
  const other = members.find(({ id }) => id !== room.me!.id)!;
  const isHere = other.online && !other.left;
  const hasAsked = rematch.includes(room.me!.id);
  const isAsked = isHere && !other.bot && rematch.includes(other.id);

  function news(): string | undefined {
    if (!isHere) return `${other.name} has left.`;
    if (hasAsked) return `Waiting for ${other.name} to answer…`;
    if (isAsked) return `${other.name} wants a rematch.`;
    if (declinedBy === other.id) return `${other.name} declined the rematch.`;
  }

  return (
    <>
      <p aria-live="polite">{problem ?? room.state.problem ?? news()}</p>
      <div className="choices">
        {isHere && !hasAsked && (
          <button className="primary" onClick={() => request(() => room.askRematch())}>
            Rematch
          </button>
        )}
        {(hasAsked || isAsked) && (
          <button onClick={() => request(() => room.declineRematch())}>
            {hasAsked ? 'Call it off' : 'Decline'}
          </button>
        )}
      </div>
    </>
  );
}
