import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { takeLastSeat } from '../legacy/web/seats';
import { App } from './app';
import { arrive } from './navigation';

const lastSeat = takeLastSeat();
arrive(location.hash || lastSeat);

createRoot(document.querySelector('#root')!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
