import { expect } from 'chai';
import { codeBlocks, commandLines, wordsOf } from '../support/docs.js';
import { openWebSocket } from '../support/sockets.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

/** Times and links differ from run to run. */
const comparable = (reply: object) =>
  JSON.parse(JSON.stringify(reply), (key, value) =>
    ['clock', 'changedAt', 'url'].includes(key) ? Boolean(value) : value,
  );

describe("the manual's examples, against a running bridge", () => {
  const world = useWorld({ server: true, upTo: 'bridge', config: { listen: { notifyToken: 'for-remedy' } } });

  it('get the replies that the protocol page shows', async () => {
    expect(await (await world.zabbix.trigger()).raise()).to.equal('1');
    const client = await openWebSocket(world.setup.http);
    for (const { code } of codeBlocks('docs/protocol.md', 'json')) {
      const [request, reply, push] = code
        .replace('$SID', world.zabbix.sandbox.token)
        .split(/\n(?=\{)/)
        .map((text) => JSON.parse(text));
      expect(comparable(await client.ask(request))).to.deep.equal(comparable(reply));
      if (!push) continue;

      world.desk.edit('INC000000000001', { Status: 'Assigned', Assignee: 'On-call' });
      const url = new URL(wordsOf(codeBlocks('docs/sync.md', 'sh')[0].code).at(-1)!);
      await world.post(url.pathname + url.search, '', 'for-remedy');
      expect(comparable(await waitFor('the push', () => client.messages.shift()))).to.deep.equal(comparable(push));
    }
    client.socket.close();
  });

  it('run the commands of the protocol and operation pages', async () => {
    await world.addAction();
    const lines = [...commandLines('docs/protocol.md'), ...commandLines('docs/operation.md')];
    // The one never ends, and the others name a delivery or an incident that is not there.
    for (const line of lines.filter((text) => !/watch|drop|forget/.test(text))) {
      expect(await world.cli(...wordsOf(line).slice(1)), line).to.include({ code: 0 });
    }
  });
});
