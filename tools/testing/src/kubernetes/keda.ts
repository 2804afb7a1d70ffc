import type { LocalPods } from './pods';

/** The `metadata` of a ScaledObject's nats-jetstream trigger. */
type Settings = Record<'natsServerMonitoringEndpoint' | 'account' | 'stream' | 'consumer', string>;

interface Consumer {
  name: string;
  num_pending: number;
  num_ack_pending: number;
  cluster?: { leader?: string };
}

interface Jsz {
  meta_cluster?: { cluster_size: number };
  account_details?: { name: string; stream_detail?: { name: string; consumer_detail?: Consumer[] }[] }[];
}

interface Varz {
  connect_urls?: string[];
  cluster: { urls: string[] };
}

/**
 * The lag as KEDA's scaler reads it: pending and unacknowledged messages, from the consumer's leader. In a cluster that
 * advertises no addresses, it looks for each route's first label under the endpoint's own name.
 */
export async function readLag(settings: Settings, pods: LocalPods): Promise<number> {
  const { natsServerMonitoringEndpoint: endpoint, account } = settings;
  const get = async (host: string, path: string): Promise<string> =>
    (await fetch(`http://${pods.addressOf(host)}${path}`)).text();
  const ask = async (host: string): Promise<{ size: number; consumer?: Consumer }> => {
    const jsz = JSON.parse(
      await get(host, `/jsz?acc=${encodeURIComponent(account)}&consumers=true&config=true`),
    ) as Jsz;
    const streams = jsz.account_details?.find(({ name }) => name === account)?.stream_detail;
    const consumers = streams?.find(({ name }) => name === settings.stream)?.consumer_detail;
    return {
      size: jsz.meta_cluster?.cluster_size ?? 1,
      consumer: consumers?.find(({ name }) => name === settings.consumer),
    };
  };
  const lagOf = (consumer: Consumer): number => consumer.num_pending + consumer.num_ack_pending;

  const first = await ask(endpoint);
  if (first.size <= 1 && first.consumer) return lagOf(first.consumer);
  const varz = JSON.parse(pods.withNames(await get(endpoint, '/varz'))) as Varz;
  if (varz.connect_urls?.length) throw new Error('NATS advertises its addresses, which this does not follow.');
  for (const node of (varz.cluster.urls ?? []).map((url) => url.split('.')[0])) {
    const { consumer } = await ask(`${node}.${endpoint}`);
    if (consumer?.cluster?.leader === node) return lagOf(consumer);
  }
  throw new Error(`No server leads ${settings.consumer} of ${settings.stream}.`);
}
