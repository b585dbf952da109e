/** @jsxImportSource preact */
import type { JSX } from 'preact';
import type { MatchProps } from './props';

/** A replica waits ten seconds for an answer. */
const MAX_LATENCY = 5000;

/** As `1:05.2`, with the hours in front if there are any. */
export function clockText(seconds: number): string {
  const tenths = Math.floor(seconds * 10 + 1e-6);
  const [hours, minutes] = [Math.floor(tenths / 36_000), Math.floor(tenths / 600) % 60];
  const head = hours > 0 ? `${hours}:${`${minutes}`.padStart(2, '0')}` : minutes;
  return `${head}:${((tenths % 600) / 10).toFixed(1).padStart(4, '0')}`;
}

export function ClockBar({ session, playtest, match }: MatchProps): JSX.Element {
  const { isClockRunning } = session;
  const { time, nextTimer } = match;
  function setLatency({ valueAsNumber }: HTMLInputElement): void {
    playtest.latency = Math.max(0, Math.min(valueAsNumber || 0, MAX_LATENCY));
  }
  return (
    <div class="playtest-group" role="group" aria-label="Clock">
      <span class="playtest-time" role="timer" aria-label="Time">
        {clockText(time)}
      </span>
      <button onClick={() => session.runClock(!isClockRunning)}>
        {isClockRunning ? 'Pause clock' : 'Run clock'}
      </button>
      <button onClick={() => session.act(() => playtest.advance(1))}>+1 second</button>
      <button disabled={nextTimer === undefined} onClick={() => session.act(() => playtest.jumpToTimer())}>
        Next timer{nextTimer !== undefined && <small> at {clockText(nextTimer)}</small>}
      </button>
      <label>
        Latency (ms)
        <input
          type="number"
          min={0}
          max={MAX_LATENCY}
          step={50}
          defaultValue={playtest.latency}
          onInput={({ currentTarget }) => setLatency(currentTarget)}
          onBlur={({ currentTarget }) => (currentTarget.value = `${playtest.latency}`)}
        />
      </label>
    </div>
  );
}
