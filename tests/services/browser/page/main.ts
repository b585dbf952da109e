import * as core from 'knockon';
import * as flow from 'knockon/flow';
import { mountInspector } from 'knockon/inspector';
import { play } from './script';

// From a click, since code that the test injects is exempt from the page's policy.
for (const button of document.querySelectorAll('button')) {
  button.onclick = () =>
    (document.querySelector('output')!.value = play({ compile: button.id === 'compiled' }));
}
Object.assign(window, { knockon: { ...core, ...flow, mountInspector } });
