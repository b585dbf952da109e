/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { messageOf } from '../../common/errors';
import { KnockonError } from '../../index';
import { writePosition } from './model/position';
import { writeTest } from './model/test-code';
import type { PlaytestProps } from './props';

function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'application/json' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function FileButtons({ session, playtest }: PlaytestProps): JSX.Element {
  const { match, rules } = playtest;
  const [picker, dialog] = [useRef<HTMLInputElement>(null), useRef<HTMLDialogElement>(null)];
  const [test, setTest] = useState({ code: '', isCopied: false });

  function open(input: HTMLInputElement): void {
    const file = input.files?.[0];
    if (file === undefined) return;
    session.travel(async () => {
      try {
        await playtest.load(await file.text());
      } catch (cause) {
        throw new KnockonError('bad-data', `${file.name} was not opened. ${messageOf(cause)}`, { cause });
      } finally {
        // So that the same file can be chosen again.
        input.value = '';
      }
    });
  }

  async function copyTest(): Promise<void> {
    const code = writeTest(match!, session.server.file.split(/[/\\]/).at(-1)!);
    setTest({ code, isCopied: false });
    dialog.current!.showModal();
    // A page has no clipboard if it came from another machine without HTTPS.
    await navigator.clipboard?.writeText(code).then(
      () => setTest({ code, isCopied: true }),
      () => {},
    );
  }

  const save = (): void =>
    download(`${rules.game.name}.playtest.json`, writePosition(rules.game, playtest.position));
  return (
    <div class="playtest-group" role="group" aria-label="Files">
      <button onClick={save}>Save position</button>
      <button
        title="Open a saved position, or the text of host.recording"
        onClick={() => picker.current!.click()}
      >
        Open file
      </button>
      <input
        ref={picker}
        type="file"
        hidden
        aria-label="File to open"
        onChange={({ currentTarget }) => open(currentTarget)}
      />
      <button disabled={!match} onClick={() => session.act(copyTest)}>
        Copy as test
      </button>
      <dialog ref={dialog} aria-label="The moves as a test">
        <form method="dialog">
          <p role="status">
            {test.isCopied ? 'Copied. Paste it' : 'Copy this'} into a new test file beside{' '}
            {session.server.file}.
          </p>
          <textarea aria-label="Test code" readOnly spellcheck={false} value={test.code} />
          <button class="primary">Close</button>
        </form>
      </dialog>
    </div>
  );
}
