export type { Source } from './commits';
export { useComponent, useEvent, useQuery, useRelated, useResource, useSelector } from './hooks';
