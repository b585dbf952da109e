import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { App } from './app';
import { takeInvitation } from './seat';

takeInvitation();
// An invitation pasted into a tab that is already here changes only the fragment.
addEventListener('hashchange', () => location.reload());

createRoot(document.querySelector('#root')!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
