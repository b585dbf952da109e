import { hash } from '@stablelib/sha256';

/** The SHA-256 of some text, encoded as UTF-8. */
export function sha256(text: string): Uint8Array {
  return hash(new TextEncoder().encode(text));
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}
