import pg from 'pg';
import { afterEach, beforeEach } from 'vitest';
import { jsonStoreContract } from '../persistence/json-store-contract';
import { POSTGRES } from './cluster';

let pool;
beforeEach(() => void (pool = new pg.Pool({ connectionString: POSTGRES })));
afterEach(() => pool.end());

jsonStoreContract(async (text) => (await pool.query('SELECT $1::jsonb::text AS text', [text])).rows[0].text);
