/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { LobbyClient, Room } from '../../lobby/index';
import { Form, SchemaForm } from '../table/schema-form';
import { roomAddress } from './address';
import { Card, Link, NameField } from './controls';
import { Instructions } from './instructions';
import { MyMatches, PublicRooms } from './lists';
import { useSite } from './site';
import { count } from './text';

/** Fills as few seats as the game allows, and at least one. */
async function playBots(lobby: LobbyClient, options: unknown, bot: string): Promise<Room> {
  const room = await lobby.createRoom({ options });
  try {
    for (let seats = 1; seats < Math.max(2, lobby.game.players.min); seats++) await room.addBot(bot);
    await room.setReady(true);
    return room;
  } catch (error) {
    room.close();
    throw error;
  }
}

function Start(): JSX.Element {
  const { lobby, options: schema, go, attempt } = useSite();
  const { players, bots } = lobby.game;
  const [bot, setBot] = useState(bots[0]);
  const [isBusy, setBusy] = useState(false);
  const hasBots = bots.length > 0 && players.max > 1;
  const ways: Record<string, (options: unknown) => Promise<Room>> = {
    'Quick play': (options) => lobby.quickPlay({ options }),
    ...(hasBots && { 'Play against a bot': (options) => playBots(lobby, options, bot) }),
    ...(players.max > 1 && {
      'Make a private room': (options) => lobby.createRoom({ options }),
      'Make a public room': (options) => lobby.createRoom({ options, public: true }),
    }),
  };

  async function onSubmit(options: unknown, way: string): Promise<void> {
    setBusy(true);
    await attempt(async () => {
      const room = await ways[way](schema && options);
      go(roomAddress(room), room);
    });
    setBusy(false);
  }

  const [action, ...otherActions] = Object.keys(ways);
  const children = hasBots && bots.length > 1 && (
    <label class="kt-field">
      <span>Bot</span>
      <select value={bot} onChange={({ currentTarget }) => setBot(currentTarget.value)}>
        {bots.map((name) => (
          <option key={name}>{name}</option>
        ))}
      </select>
    </label>
  );
  const form = { action, otherActions, onSubmit, children };
  return (
    <div class="site-start" aria-busy={isBusy}>
      {schema ? <SchemaForm schema={schema} {...form} /> : <Form fields={[]} {...form} />}
    </div>
  );
}

function playersText({ min, max }: LobbyClient['game']['players']): string {
  if (min === max) return `For ${count(min, 'player')}`;
  return Number.isFinite(max) ? `For ${min} to ${max} players` : `For ${min} or more players`;
}

export function Home({ lastRoom }: { readonly lastRoom?: Room }): JSX.Element {
  const { lobby } = useSite();
  return (
    <div class="site-columns">
      <div class="site-column">
        {/* Until its match begins, a room is in no list. */}
        {lastRoom?.me && lastRoom.state.phase === 'waiting' && (
          <p class="site-card site-banner">
            <Link to={roomAddress(lastRoom)}>Back to your room</Link>
          </p>
        )}
        <Card title="Play">
          <p class="site-note">{playersText(lobby.game.players)}</p>
          <NameField />
          <Start />
        </Card>
      </div>
      <div class="site-column">
        <Instructions isOpen />
        {lobby.game.players.max > 1 && <PublicRooms />}
        <MyMatches />
      </div>
    </div>
  );
}
