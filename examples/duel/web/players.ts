import type { Display } from 'knockon/client';
import { useStatus } from 'knockon/react';
import { createContext, useContext } from 'react';

export const useConnected = (display: Display) => useStatus(display).status === 'connected';

export type NameOf = (player: string) => string;

/** What the table calls each seat. The lobby names a seat after its player, so by default that is all it takes. */
export const Names = createContext<NameOf>((player) => player);
export const useNames = () => useContext(Names);
