import { bootContainer, type Container, type ContainerOptions } from './container.js';

/** The first start on a machine installs Debian. */
const BOOT_MS = 1_200_000;

/** A container for the tests of the enclosing `describe`. */
export function useContainer(options: () => ContainerOptions): Container {
  const container = {} as Container;
  before(async function () {
    this.timeout(BOOT_MS);
    Object.assign(container, await bootContainer(options()));
  });
  afterEach(async function () {
    if (this.currentTest?.isFailed())
      console.error(await container.shell('journalctl --lines 20 --unit zabbix-remedy'));
  });
  after(() => container.stop?.());
  return container;
}
