import type { JWTPayload } from 'jose';
import type { Clock } from '../../server/index';

/** The days that each kind of token lasts. */
const LIFETIMES = { guest: 365, invite: 7, watch: 30 };

type Purpose = keyof typeof LIFETIMES;

const ALGORITHM = 'HS256';

/** Signs and checks tokens. One that was made for another game or another purpose does not pass. */
export class Tokens {
  readonly #key: Uint8Array;

  constructor(
    secret: string,
    private readonly game: string,
    private readonly clock: Clock,
  ) {
    this.#key = new TextEncoder().encode(secret);
  }

  async sign(purpose: Purpose, claims: { sub: string; name?: string }): Promise<string> {
    // Imported here, so that a page that only joins a lobby bundles none of it.
    const { SignJWT } = await import('jose/jwt/sign');
    return new SignJWT(claims)
      .setProtectedHeader({ alg: ALGORITHM })
      .setAudience(this.#audience(purpose))
      .setExpirationTime(Math.floor(this.clock.now() / 1000) + LIFETIMES[purpose] * 86_400)
      .sign(this.#key);
  }

  /** Gives `undefined` for anything but a good token. */
  async read(purpose: Purpose, token: unknown): Promise<JWTPayload | undefined> {
    if (typeof token !== 'string') return undefined;
    const { jwtVerify } = await import('jose/jwt/verify');
    try {
      const { payload } = await jwtVerify(token, this.#key, {
        algorithms: [ALGORITHM],
        audience: this.#audience(purpose),
        requiredClaims: ['sub', 'exp'],
        currentDate: new Date(this.clock.now()),
      });
      return payload;
    } catch {
      return undefined;
    }
  }

  /** Whether a token is an invitation or a spectator's key to this room. */
  async opens(purpose: 'invite' | 'watch', token: unknown, room: string): Promise<boolean> {
    return (await this.read(purpose, token))?.sub === room;
  }

  #audience(purpose: Purpose): string {
    return `knockon/${this.game}/${purpose}`;
  }
}
