import { Broker, type BrokerOptions } from '@locusmesh/runtime/nats';
import { interruption } from '../interruption';

export async function clusterInit(options: BrokerOptions): Promise<void> {
  await (await Broker.open(options, interruption())).close();
  console.log('The streams and their consumers are there.');
}
