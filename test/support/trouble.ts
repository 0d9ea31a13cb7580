import type { Operation, Trouble } from '../../server/playground/simulator/simulator.js';

/** For `simulator.trouble`: the first `times` calls of an operation meet this trouble. */
export function first(operation: Operation, trouble: Trouble, times = 1) {
  return (call: { operation: Operation }) => (call.operation === operation && times-- > 0 ? trouble : undefined);
}

/** Every call of an operation meets this trouble. */
export function every(operation: Operation, trouble: Trouble) {
  return first(operation, trouble, Infinity);
}
