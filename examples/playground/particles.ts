import type { Reader, World } from 'knockon';
import { mountInspector } from 'knockon/inspector';
import { Bounces, Bumper, HEIGHT, Position, Velocity, WIDTH } from '../particles/model';
import * as particles from '../particles/world';
import { swapRules } from './hot';

const STEP = 1 / 60;
/** The most seconds that one frame may cover, so that a tab which was hidden does not leap. */
const LONGEST_STEP = 1 / 20;
/** From the slowest particle to the fastest, as little-endian RGBA. */
const COLOURS = [0xffc06040, 0xffe08850, 0xffffb47a, 0xffd0d67f, 0xff86c9f0];
const TOP_SPEED = 128;

let game = particles;
let playing: World | undefined;

import.meta.hot?.accept('../particles/world', (module) => {
  const edited = (module as typeof particles | undefined) ?? game;
  if (playing && edited !== game) swapRules(playing, game.rules, edited.rules);
  game = edited;
});

function paint(pen: CanvasRenderingContext2D, image: ImageData, world: Reader): void {
  const pixels = new Uint32Array(image.data.buffer).fill(0xff1f1714);
  world.query(Position, Velocity).chunks((entities, { x, y }, { x: vx, y: vy }) => {
    for (let i = 0; i < entities.length; i++) {
      if (x[i] < 0 || x[i] >= WIDTH - 1 || y[i] < 0 || y[i] >= HEIGHT - 1) continue;
      const at = Math.floor(y[i]) * WIDTH + Math.floor(x[i]);
      const speed = Math.sqrt(vx[i] * vx[i] + vy[i] * vy[i]);
      const colour = COLOURS[Math.floor((speed / TOP_SPEED) * COLOURS.length)];
      pixels[at] = pixels[at + 1] = pixels[at + WIDTH] = pixels[at + WIDTH + 1] = colour;
    }
  });
  pen.putImageData(image, 0, 0);
  Object.assign(pen, { fillStyle: '#232938', strokeStyle: '#7ab4ff', lineWidth: 3 });
  for (const [, { x, y, radius }] of world.query(Bumper)) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  }
}

/** The particles on a canvas. Returns a function to leave the page. */
export function showParticles(page: HTMLElement): () => void {
  const pen = Object.assign(page.querySelector('canvas')!, { width: WIDTH, height: HEIGHT }).getContext(
    '2d',
  )!;
  const image = pen.createImageData(WIDTH, HEIGHT);
  const count = page.querySelector('select')!;
  const inspect = page.querySelector('input')!;
  const [pause, step] = page.querySelectorAll('button');
  let world = (playing = game.createParticles(Number(count.value)));
  let past: World | undefined;
  let unmount: (() => void) | undefined;
  let request: number | undefined;

  function draw(): void {
    const shown = past ?? world;
    const bounces = shown.resource(Bounces).toLocaleString('en');
    paint(pen, image, shown);
    page.querySelector('.status')!.textContent = `Frame ${shown.frame} · ${bounces} bounces`;
  }

  function advance(dt: number): void {
    world.tick(dt);
    draw();
  }

  function run(running: boolean): void {
    if (request !== undefined) cancelAnimationFrame(request);
    let last: number | undefined;
    const frame = (now: number): void => {
      advance(Math.min((now - (last ?? now)) / 1000, LONGEST_STEP));
      last = now;
      request = requestAnimationFrame(frame);
    };
    request = running ? requestAnimationFrame(frame) : undefined;
    pause.textContent = running ? 'Pause' : 'Run';
  }

  function remount(): void {
    unmount?.();
    unmount = undefined;
    if (!inspect.checked) return;
    // Tracing a frame that moves every particle is slow, so go a step at a time.
    run(false);
    unmount = mountInspector(world, {
      onTravel(copy) {
        past = copy;
        draw();
      },
    });
  }

  pause.onclick = () => run(request === undefined);
  step.onclick = () => advance(STEP);
  inspect.onchange = remount;
  count.onchange = () => {
    world = playing = game.createParticles(Number(count.value));
    remount();
    draw();
  };
  run(true);

  return () => {
    run(false);
    unmount?.();
    playing = undefined;
  };
}
