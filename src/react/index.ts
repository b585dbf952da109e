export type { Source } from './commits';
export { useComponent, useEvent, usePrompts, useQuery, useRelated, useResource, useSelector } from './hooks';
export { type SourceStatus, useStatus } from './status';
