import type { AdapterServices } from './remedy.js';

/** For what is true of the site, and would otherwise be said at every call. */
export function warningOnce(services: AdapterServices): (message: string) => void {
  const warned = new Set<string>();
  return (message) => {
    if (!warned.has(message)) services.warn(message);
    warned.add(message);
  };
}
