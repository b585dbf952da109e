export { type InspectorOptions, mountInspector } from './mount';
