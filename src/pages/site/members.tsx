/** @jsxImportSource preact */
import type { JSX } from 'preact';
import type { Member, Room } from '../../lobby/index';
import { Card, NameField, RequestButton } from './controls';
import { useSite } from './site';
import { count, listOf, optionsText } from './text';

function stateOf({ bot, ready, online, left }: Member, isWaiting: boolean): string {
  if (left) return 'Left';
  if (!online) return 'Away';
  if (bot) return 'Bot';
  return isWaiting ? (ready ? 'Ready' : 'Not ready') : 'Here';
}

function waitingText({ state: { members }, me }: Room, least: number): string {
  if (members.length < least) return `Waiting for ${count(least - members.length, 'more player')}.`;
  const unready = members.filter(({ ready }) => !ready).map(({ id, name }) => (id === me?.id ? 'you' : name));
  return unready.length > 0 ? `Waiting for ${listOf(unready)} to be ready.` : 'Starting the match…';
}

export function Members({ room }: { readonly room: Room }): JSX.Element {
  const { players, bots } = useSite().lobby.game;
  const { me, state } = room;
  const isWaiting = state.phase === 'waiting';
  const managesBots = isWaiting && me !== undefined && me.id === state.owner;
  const about = [isWaiting && state.public && 'Public room', optionsText(state.options)]
    .filter(Boolean)
    .join(' · ');
  return (
    <Card title="Players">
      {about && <p class="site-note">{about}</p>}
      <ul class="site-list">
        {state.members.map((member) => {
          const { id, name, seat = name, bot } = member;
          const text = stateOf(member, isWaiting);
          return (
            <li key={id}>
              <span>
                <bdi>{name}</bdi>
                {id === me?.id && ' (you)'}
                {seat !== name && (
                  <small>
                    Plays as <bdi>{seat}</bdi>
                  </small>
                )}
              </span>
              {managesBots && bot && (
                <RequestButton label={`Remove ${name}`} request={() => room.removeBot(id)}>
                  Remove
                </RequestButton>
              )}
              <span class={text === 'Ready' || text === 'Here' ? 'site-tag site-good' : 'site-tag'}>
                {text}
              </span>
            </li>
          );
        })}
      </ul>
      {isWaiting && <p role="status">{waitingText(room, players.min)}</p>}
      {isWaiting && me && (
        <>
          <NameField />
          <div class="site-row">
            <RequestButton primary={!me.ready} request={() => room.setReady(!me.ready)}>
              {me.ready ? 'Not ready' : 'Ready'}
            </RequestButton>
            {managesBots &&
              state.members.length < players.max &&
              bots.map((bot) => (
                <RequestButton key={bot} request={() => room.addBot(bot)}>
                  {bots.length > 1 ? `Add a bot: ${bot}` : 'Add a bot'}
                </RequestButton>
              ))}
          </div>
        </>
      )}
    </Card>
  );
}
