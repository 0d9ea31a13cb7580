import type { Sql } from '../database/database.js';
import { countMissing } from './absences.js';
import { countDeliveries } from './queueAdmin.js';

/** How the queues stand, for all bridges together. */
export interface Figures {
  readonly backlog: number;
  readonly oldestSeconds: number;
  readonly failed: number;
  readonly untold: number;
  readonly missing: number;
}

export async function readFigures(sql: Sql): Promise<Figures> {
  const [oldest] = await sql.rows<{ created: string }>(
    'SELECT created FROM remedy_delivery WHERE deliveryid = (SELECT MIN(deliveryid) FROM remedy_lane)',
  );
  const [changes] = await sql.rows<{ count: string }>('SELECT COUNT(*) AS count FROM remedy_change WHERE told = 0');
  return {
    backlog: await countDeliveries(sql, 'pending'),
    oldestSeconds: oldest ? Math.max(0, sql.now() - Number(oldest.created)) / 1000 : 0,
    failed: await countDeliveries(sql, 'failed'),
    untold: Number(changes?.count),
    missing: await countMissing(sql),
  };
}
