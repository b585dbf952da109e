import pg from 'pg';
import { afterAll } from 'vitest';
import { jsonStoreContract } from '../persistence/json-store-contract';
import { POSTGRES } from './cluster';

const pool = new pg.Pool({ connectionString: POSTGRES });
afterAll(() => pool.end());

jsonStoreContract(async (text) => (await pool.query('SELECT $1::jsonb::text AS text', [text])).rows[0].text);
