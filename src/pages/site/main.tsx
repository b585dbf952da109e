/** @jsxImportSource preact */
import { render } from 'preact';
import '../base.css';
import { App } from './app';
import type { SiteRules } from './site';
import './site.css';
import { titleOf } from './text';

/** Fills the page with the site of a game, whose lobby is at the page's own address. */
export function mount(rules: SiteRules): void {
  document.title = titleOf(rules.game.name);
  document.body.replaceChildren();
  render(<App rules={rules} />, document.body);
}
