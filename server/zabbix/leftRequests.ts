import type { Sql } from '../database/database.js';

/** The module writes under this name in the user's profile, which is the frontend's own store. */
const NAME = 'web.remedy.request';

/** A request for a ticket that the module could not hand to any bridge. */
export interface LeftRequest {
  readonly profileid: string;
  readonly userid: string;
  /** An entry of `media.acknowledge`, as JSON. */
  readonly entry: string;
}

/** Those after this one that were left since `time`, oldest first. */
export function requestsLeft(sql: Sql, after: bigint, time: number, limit: number): Promise<LeftRequest[]> {
  return sql.rows(
    `SELECT STRAIGHT_JOIN p.profileid, p.userid, p.value_str AS entry FROM users u JOIN profiles p ON p.userid = u.userid
     WHERE p.idx = '${NAME}' AND p.idx2 > ? AND p.profileid > ? ORDER BY p.profileid LIMIT ?`,
    [time, after, limit],
  );
}
