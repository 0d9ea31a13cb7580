import type { Sql } from '../database/database.js';
import { ids } from '../database/values.js';

interface Rule {
  name: string;
  value_int: number;
  value_str: string;
}

/** What a user role allows. */
export class Role {
  private constructor(private readonly rules: readonly Rule[]) {}

  static async read(sql: Sql, roleid: string): Promise<Role> {
    return new Role(
      await sql.rows<Rule>('SELECT name, value_int, value_str FROM role_rule WHERE roleid = ?', ids([roleid])),
    );
  }

  /** Such as `ui.monitoring.problems` or `actions.close_problems`. Without a rule of its own, its section's default holds. */
  allows(name: `${'ui' | 'actions'}.${string}`): boolean {
    return this.flag(name) ?? this.flag(`${name.split('.')[0]}.default_access`) ?? true;
  }

  /** Whether the API would take this method, such as `event.get`. */
  allowsMethod(method: string): boolean {
    if (this.flag('api.access') === false) return false;
    const listed = this.rules.filter(({ name }) => name.startsWith('api.method.')).map((rule) => rule.value_str);
    // An empty list allows everything, whether it is one of allowed or of denied methods.
    if (listed.length === 0) return true;
    const [service, action] = method.split('.');
    const named = [method, '*', '*.*', `${service}.*`, `*.${action}`].some((mask) => listed.includes(mask));
    const isAllowList = this.flag('api.mode') ?? false;
    return named === isAllowList;
  }

  private flag(name: string): boolean | undefined {
    const rule = this.rules.find((candidate) => candidate.name === name);
    return rule && rule.value_int !== 0;
  }
}
