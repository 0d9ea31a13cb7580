import { expect } from 'chai';
import { GrowingMap } from '../../server/util/growingMap.js';

describe('a growing map', () => {
  it('shows nothing of those that were made from it, or beside it', () => {
    const first = GrowingMap.empty<number>().with('a', 1);
    const [one, other] = [first.with('b', 2).with('c', 3), first.with('c', 4)];
    expect([first.keys, one.keys, other.keys]).to.deep.equal([['a'], ['a', 'b', 'c'], ['a', 'c']]);
    expect([first, one, other].map((map) => map.get('c'))).to.deep.equal([undefined, 3, 4]);
  });
});
