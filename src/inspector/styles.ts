import { ROW_HEIGHT } from './virtual-list';

/** The host's rules are `!important` because only then do they win over the page's. */
export const STYLES = `
:host { all: initial !important; display: contents !important; }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
p { margin: 0; overflow-wrap: anywhere; }

.panel {
  --back: #14171f; --raised: #1b1f2a; --line: #2b3140; --text: #dde2ee; --dim: #929bb0; --accent: #7ab4ff;
  --sans: system-ui, 'Segoe UI', 'Liberation Sans', sans-serif;
  display: flex; flex-direction: column; height: 100%; overflow: hidden; direction: ltr; color-scheme: dark;
  background: var(--back); color: var(--text); scrollbar-color: #3b4357 transparent;
  font: 12px/1.5 ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
.floating {
  position: fixed; right: 12px; bottom: 12px; z-index: 2147483647;
  width: min(860px, 100vw - 24px); height: min(440px, 100vh - 24px);
  border: 1px solid var(--line); border-radius: 10px; box-shadow: 0 10px 40px #0007;
}
.panel:not(.folded) { container-type: inline-size; }
@media (width < 644px) { .floating { height: min(600px, 100vh - 24px); } }
.folded { height: auto; }
.floating.folded { width: auto; }
.folded .body, .folded .notice, .folded header > div { display: none; }

header { display: flex; flex-wrap: wrap; align-items: center; gap: 0 6px; padding: 0 8px; background: var(--raised); }
button, input { font: 12.5px/1 var(--sans); color: inherit; }
button { flex: none; height: 26px; padding: 0 10px; border: 1px solid var(--line); border-radius: 6px; background: #232938; cursor: pointer; }
button:hover { border-color: #4a546c; color: #fff; }
.fold, [role=tab] { height: 40px; border: 0; border-radius: 0; background: none; }
.fold { padding-left: 4px; font-weight: 700; }
[role=tablist] { display: flex; overflow-x: auto; scrollbar-width: none; }
[role=tab] { padding: 0 8px; color: var(--dim); }
[role=tab][aria-selected=true] { color: #fff; box-shadow: inset 0 -2px var(--accent); }
.time { display: flex; flex: 1 1 270px; align-items: center; justify-content: end; gap: 6px; height: 40px; }
[type=range] { flex: 1; min-width: 60px; max-width: 240px; accent-color: var(--accent); }
.live::before { content: ''; display: inline-block; width: 7px; height: 7px; margin-right: 6px; border: 1px solid; border-radius: 50%; }
.live[aria-pressed=true] { color: #86dfa4; }
.live[aria-pressed=true]::before { background: currentColor; }

.body { display: flex; flex: 1; min-height: 0; border-top: 1px solid var(--line); }
.split { display: flex; flex: 1; min-width: 0; gap: 1px; background: var(--line); }
.pane { display: flex; flex: 2 1 0; flex-direction: column; min-width: 0; min-height: 0; background: var(--back); }
.wide { flex-grow: 3; }
@container (width < 620px) { .split { flex-direction: column; } }
@container (width < 460px) { .fold { padding-right: 0; font-size: 0; } [role=tab] { padding: 0 6px; } }
.bar { display: flex; flex: none; align-items: center; gap: 10px; min-height: 39px; padding: 6px 10px; border-bottom: 1px solid var(--line); font: 12.5px/1.4 var(--sans); }
.bar p { flex: 1; max-height: 6em; overflow: auto; }
.bar .count { flex: none; }
.top { order: -1; }
.columns { display: flex; justify-content: space-between; }
.heading { min-width: 0; }
.heading > span { display: flex; white-space: nowrap; }
.modes { display: flex; }
.modes button { color: var(--dim); background: none; }
.modes :first-child { border-radius: 6px 0 0 6px; }
.modes :last-child { border-radius: 0 6px 6px 0; border-left: 0; }
.modes [aria-pressed=true] { color: #fff; background: #22314b; }
.notice { flex: none; max-height: 25%; overflow: auto; padding: 5px 10px; border-top: 1px solid var(--line); background: #2a2619; color: #f0c986; font: 12.5px/1.4 var(--sans); }
.notice:empty { padding: 0; border: 0; }
[type=search] { flex: 1; min-width: 0; height: 26px; padding: 0 8px; border: 1px solid var(--line); border-radius: 6px; background: #0f1118; }
::placeholder { color: #7c859b; }

.list, .table { flex: 1; min-height: 0; overflow: auto; overflow-anchor: none; }
.rows { position: relative; overflow: hidden; }
.row { position: absolute; left: 0; right: 0; display: flex; align-items: center; gap: 8px; height: ${ROW_HEIGHT}px; padding: 0 10px; white-space: nowrap; cursor: default; }
.row:hover { background: var(--raised); }
.row[aria-selected=true] { background: #22314b; box-shadow: inset 2px 0 var(--accent); }
.list:focus-visible:has([aria-selected=true]) { outline: 0; }
.list:focus-visible [aria-selected=true] { outline: 1px solid var(--accent); outline-offset: -1px; }
.row.found { background: #3a3218; }
.text { flex: 1; overflow: hidden; text-overflow: ellipsis; }
.cut { display: inline-block; max-width: 24ch; overflow: hidden; text-overflow: ellipsis; vertical-align: bottom; }
.label { flex: none; min-width: 12ch; max-width: 55%; }
.label > span { display: flex; }
.heading .cut { max-width: none; }
.whole .cut { display: inline; }
.amount { flex: none; padding-left: 8px; color: var(--dim); }
[data-link] { cursor: pointer; text-decoration: underline #fff3; text-underline-offset: 3px; }
[data-link] .cut { text-decoration: inherit; }
[data-link]:hover { text-decoration-color: currentColor; }
button[data-link] { height: auto; padding: 0; border: 0; background: none; font: inherit; text-align: left; white-space: inherit; }
.number { min-width: 3ch; color: var(--dim); text-align: right; }
.badge { padding: 0 6px; border-radius: 8px; background: #4a2129; color: #ffadb3; font: 11px/16px var(--sans); }
.guides { position: relative; flex: none; height: 100%; width: calc(var(--depth) * 16px + 16px); padding-right: 16px; background: repeating-linear-gradient(90deg, #0000 0 4px, var(--line) 4px 5px, #0000 5px 16px) content-box; }
[role=treeitem] { gap: 0; }
[aria-expanded] > .guides::after, .fold::before { content: ''; display: inline-block; width: 8px; height: 8px; margin-right: 8px; background: var(--dim); clip-path: polygon(0 15%, 100% 15%, 50% 90%); }
[aria-expanded] > .guides::after { position: absolute; top: 8px; right: 0; }
[aria-expanded=false] > .guides::after, .fold[aria-expanded=false]::before { rotate: -90deg; }
.whole { flex: none; max-height: 30%; overflow: auto; padding: 6px 10px; border-top: 1px solid var(--line); background: var(--raised); white-space: pre-wrap; }
.whole:empty { display: none; }
.values { flex: 0 0 auto; max-height: 40%; border-top: 1px solid var(--line); }
.values .list { flex-basis: auto; }
.values .whole { max-height: 5em; }

table { width: 100%; border-collapse: collapse; }
th { position: sticky; top: 0; background: var(--back); color: var(--dim); font: 600 12px/28px var(--sans); }
th, td { height: ${ROW_HEIGHT}px; padding: 0 10px; text-align: right; white-space: nowrap; }
tr > :is(:nth-child(2), :nth-child(3), :last-child) { text-align: left; white-space: normal; }
tr > :first-child { width: 0; }
tr > :last-child { width: 18%; }
tbody tr:nth-child(odd) { background: var(--raised); }
.share { display: block; height: 6px; border-radius: 3px; background: var(--accent); }

span, a, button { unicode-bidi: isolate; }
.event { color: #82b8ff; font-weight: 600; }
.system { color: #cda8ff; }
.entity { color: #f0c986; }
.name { color: #7fd6d0; }
.value { color: #b8c0d4; }
.old { color: #f0939b; }
.new { color: #86dfa4; }
.dim, .key { color: var(--dim); }
.warn, .notice.warn { color: #ffab70; }
.bad { color: #ff8f98; }
`;
