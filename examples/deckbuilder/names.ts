export const NAMES = ['Ann', 'Bob', 'Cy', 'Di'];
