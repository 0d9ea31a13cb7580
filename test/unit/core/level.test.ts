import { expect } from 'chai';
import { lift, type Level } from '../../../server/core/level.js';

const WORDS = ['Critical', 'High', 'Low'];

describe("lifting an incident's urgency", () => {
  const table: {
    name: string;
    now?: string | null;
    wanted: string;
    allowed?: string[];
    earlier?: Level[];
    lifts: boolean;
  }[] = [
    { name: 'a higher value', now: '3-Medium', wanted: '2-High', lifts: true },
    { name: 'a lower value', now: '1-Critical', wanted: '2-High', lifts: false },
    { name: 'numbers of two digits', now: '10-Trivial', wanted: '2-High', lifts: true },
    { name: 'a field without a value', now: null, wanted: '4-Low', lifts: true },
    { name: 'a field that was not read', wanted: '2-High', lifts: false },
    { name: "a site's own words, by their order", now: 'Low', wanted: 'High', allowed: WORDS, lifts: true },
    { name: 'a lower one of those', now: 'Critical', wanted: 'High', allowed: WORDS, lifts: false },
    { name: 'words whose order is unknown', now: 'Low', wanted: 'High', lifts: false },
    {
      name: 'a value that the site would refuse',
      now: '4-Low',
      wanted: '1-Hot',
      allowed: ['1-Critical', '4-Low'],
      lifts: false,
    },
    {
      name: "an agent's lowering",
      now: '4-Low',
      wanted: '2-High',
      earlier: [{ severity: 4, Urgency: '2-High' }],
      lifts: false,
    },
    {
      name: 'that, but a more severe problem',
      now: '4-Low',
      wanted: '2-High',
      earlier: [{ severity: 3, Urgency: '2-High' }],
      lifts: true,
    },
    {
      name: 'that, but a higher value',
      now: '4-Low',
      wanted: '1-Critical',
      earlier: [{ severity: 4, Urgency: '2-High' }],
      lifts: true,
    },
    {
      name: 'a lowering from before an upgrade',
      now: '4-Low',
      wanted: '2-High',
      earlier: [{ severity: 4 }],
      lifts: false,
    },
  ];
  for (const { name, now, wanted, allowed, earlier = [], lifts } of table) {
    it(`${lifts ? 'lifts' : 'leaves it'} for ${name}`, () => {
      const incident = {
        number: 'INC1',
        status: 'New',
        assignee: '',
        group: '',
        fields: now === undefined ? {} : { Urgency: now },
      };
      const catalog = allowed && new Map([['Urgency', allowed]]);
      expect(lift(incident, { severity: 4, Urgency: wanted }, { earlier, catalog })).to.deep.equal(
        lifts ? { Urgency: { value: wanted } } : {},
      );
    });
  }
});
