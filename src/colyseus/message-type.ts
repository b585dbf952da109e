/** The type of our Colyseus message. It carries our own text, since Colyseus's encoding loses `Map` and -0. */
export const MESSAGE = 0;

/** Some bytes of a long text, which an empty `MESSAGE` ends. Only a client that joined with `pieces` gets these. */
export const PIECE = 1;
