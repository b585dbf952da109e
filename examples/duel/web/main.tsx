import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { App } from './app';
import { navigate } from './navigation';
import { recallSeat, rememberSeat, takeInvitation } from './seat';

takeInvitation();
// From here on this tab keeps its seat, whatever other tabs do.
const seat = recallSeat();
if (seat) {
  rememberSeat(seat);
  navigate(seat);
}
// An invitation pasted into a tab that is already here changes only the fragment.
addEventListener('hashchange', () => location.reload());

createRoot(document.querySelector('#root')!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
