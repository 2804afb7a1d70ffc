// Real servers on loopback, which take the place of the addresses in the manual.
import { Cluster, type Server, startServer } from '@locusmesh/testing';

const SHOWN_SERVER = '127.0.0.1:50051';
/** A URL, a host with a port, or an absolute path. A locus, such as 1:1000, has neither a dot nor a letter. */
const PLACE = /\w+:\/\/\S+|\b[\w.-]*[a-z.][\w.-]*:\d+\b|(?<=[ ='"])\/[\w/.-]+/g;

/** Each is started when an example first needs it. */
export class StandIns {
  private server?: Promise<Server>;
  private cluster?: Promise<Cluster>;

  constructor(private readonly folder: string) {}

  /** A place that has no stand-in is refused, so that no example reaches beyond the test. */
  async put(example: string): Promise<string> {
    const local = example.replace(/ --listen \S+/, '');
    const standIns = new Map<string, string>();
    for (const place of local.match(PLACE) ?? []) standIns.set(place, await this.standInFor(place));
    return local.replace(PLACE, (place) => standIns.get(place) as string);
  }

  private async standInFor(place: string): Promise<string> {
    if (place === SHOWN_SERVER)
      return (await (this.server ??= startServer(this.folder, '--store served --slots 1'))).address;
    if (place.startsWith('/shared/')) return place.slice(1);
    if (!place.startsWith('nats://')) throw new Error(`There is no stand-in for ${place}.`);
    return `nats://127.0.0.1:${(await (this.cluster ??= new Cluster().startNats())).natsPort}`;
  }
}
