import type { Sql } from '../database/database.js';
import { column, countOf } from '../database/values.js';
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
  const oldest = 'SELECT created FROM remedy_delivery WHERE deliveryid = (SELECT MIN(deliveryid) FROM remedy_lane)';
  const [created] = await column(sql, oldest);
  return {
    backlog: await countDeliveries(sql, 'pending'),
    oldestSeconds: created ? Math.max(0, sql.now() - Number(created)) / 1000 : 0,
    failed: await countDeliveries(sql, 'failed'),
    untold: await countOf(sql, 'remedy_change WHERE told = 0'),
    missing: await countMissing(sql),
  };
}
