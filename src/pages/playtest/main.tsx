/** @jsxImportSource preact */
import { render } from 'preact';
import '../base.css';
import { App } from './app';
import type { DevServer } from './dev-server';
import './playtest.css';
import { Session } from './session';

export function mount(server: DevServer): void {
  const session = new Session(server);
  const draw = (): void => render(<App session={session} />, document.body);
  let isDue = false;
  session.onChange(() => {
    if (isDue) return;
    isDue = true;
    setTimeout(() => ((isDue = false), draw()));
  });
  draw();
  session.start();
}
