import { z } from 'zod';

// Otherwise zod tries `new Function`, which the page's policy reports.
z.config({ jitless: true });
