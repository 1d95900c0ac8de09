import { ElectrumSource } from 'satchel-wallet/electrum';
import { ElectrumTestServer } from './electrum-server.ts';
import { describeScenarios } from './scenarios.ts';

describeScenarios('Electrum', async (node) => {
  const server = await ElectrumTestServer.onNode(node);
  const source = new ElectrumSource({ url: server.url });
  return { source, caughtUp: () => server.refresh(), close: () => source.close().then(() => server.close()) };
});
