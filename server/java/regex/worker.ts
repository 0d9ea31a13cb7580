// The thread on which patterns run that take too long for the event loop.
import { parentPort } from 'node:worker_threads';
import { Mistake } from '../mistake.js';
import type { Result, Use } from './meter.js';
import { Pattern } from './pattern.js';

function perform({ source, dialect, shown, input }: Use): Result {
  try {
    const pattern = new Pattern(source, dialect, shown);
    return { value: 'texts' in input ? pattern.filter(input.texts) : pattern.findAll(input.text, input.limit) };
  } catch (error) {
    if (error instanceof Mistake) return { mistake: error.message };
    throw error;
  }
}

parentPort?.on('message', (use: Use) => parentPort?.postMessage(perform(use)));
