import { type Reader, having, optional, without } from 'knockon';
import { Glyph, Health, Item, Poisoned, Position } from '../dungeon/model';

const TILE = 10;

// prettier-ignore
const COLOURS: Record<string, string | undefined> = {
  w: '#eef1f7', s: '#aab4c8', b: '#5b9cf5', f: '#f3c9a0', y: '#f5cb5c', o: '#c98b3a', r: '#ee5d6c',
  g: '#7cc66a', G: '#4c8a4a', p: '#a884e8', t: '#c79a6b', T: '#7d5a3e', k: '#14171f',
};

/** Eight rows of eight pixels for each glyph. */
const SPRITES: Record<string, string | undefined> = {
  '@': '..sss..w .sssss.w .sfkfk.w ..fff..w bbbbbbyy f.bbb..f ..bbb... ..T.T...',
  s: '........ p......p .p.pp.p. ..pppp.. pprpprpp ..pppp.. .p.pp.p. p......p',
  g: '........ g.gggg.g ggyggygg ..gggg.. .GGGGsss .gGGGsws ..GGGsss ..g..gs.',
  o: '..tttt.T .tkttktT .twttwtT ttttttTT ttttttt. t.TTTT.. ..TTTT.. .tt..tt.',
  '!': '........ ...oo... ...ss... ..srrs.. .srwrrs. .srrrrs. ..ssss.. ........',
  $: '........ ........ ...yy... ..ywyy.. ..oyyo.. .yyooyy. yywyyyyo .oooooo.',
};

/** Paints any state of the dungeon: the live world, or the inspector's copy of an earlier one. */
export function paintDungeon(canvas: HTMLCanvasElement, world: Reader, columns: number, rows: number): void {
  canvas.width = columns * TILE;
  canvas.height = rows * TILE;
  const pen = canvas.getContext('2d')!;
  const fill = (colour: string, x: number, y: number, width = 1, height = 1): void => {
    pen.fillStyle = colour;
    pen.fillRect(x, y, width, height);
  };

  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < columns; x++)
      fill((x + y) % 2 ? '#1b1f2b' : '#1f2431', x * TILE, y * TILE, TILE, TILE);
  }
  // Items go first, so that whoever stands on one hides it.
  for (const layer of [having(Item), without(Item)]) {
    world.query(Position, Glyph, optional(Health), layer).each((entity, position, glyph, health) => {
      const [x, y] = [position.x * TILE, position.y * TILE];
      if (glyph === '#') {
        fill('#2c3345', x, y, TILE, TILE);
        fill('#434d68', x, y, 9, 4);
        fill('#3b445d', x, y + 5, 4, 4);
        fill('#3b445d', x + 5, y + 5, 5, 4);
      }
      SPRITES[glyph]?.split(' ').forEach((line, row) => {
        [...line].forEach((code, column) => COLOURS[code] && fill(COLOURS[code], x + 1 + column, y + row));
      });
      if (!health) return;
      fill('#4a2129', x + 1, y + 9, 8);
      fill(
        world.has(entity, Poisoned) ? '#a884e8' : '#86dfa4',
        x + 1,
        y + 9,
        Math.ceil((8 * health.hp) / health.max),
      );
    });
  }
}
