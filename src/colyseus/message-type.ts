/** The type of our one Colyseus message. It carries our own text, since Colyseus's encoding loses `Map` and -0. */
export const MESSAGE = 0;
