import { randomInt } from 'node:crypto';
import { join } from 'node:path';
import type {
  KubernetesObject,
  V1ConfigMap,
  V1Container,
  V1EnvVar,
  V1PodSpec,
  V1Probe,
  V1Service,
  V1StatefulSet,
  V1Volume,
} from '@kubernetes/client-node';
import { CLI } from '../command';
import { tempFolder, writeFiles } from '../files';
import { Started, until } from '../processes';
import { findProgram } from '../programs';

type Data = Record<string, string>;

const UNITS: Data = { Mi: `${2 ** 20}`, Gi: `${2 ** 30}` };
const bytesOf = (quantity = ''): string => `${parseFloat(quantity) * Number(UNITS[quantity.slice(-2)])}`;

/** As the kubelet does, it leaves a reference to an unknown variable as it is. */
const expand = (text: string, env: Data): string =>
  text.replace(/\$\((\w+)\)/g, (whole, name: string) => env[name] ?? whole);

/**
 * Runs manifests' pods as local processes, with their own commands and environments. Each pod has an address of its
 * own on loopback, which takes the place of 0.0.0.0 and of its DNS names, and each volume is a folder.
 */
export class LocalPods {
  /** What every container gets beyond its manifest, as it would from the cluster itself. */
  env: NodeJS.ProcessEnv = {};
  private readonly network = `127.${randomInt(1, 255)}.${randomInt(0, 255)}`;
  private readonly names: string[] = [];
  /** The pod that each DNS name leads to. */
  private readonly hosts = new Map<string, string>();
  private readonly claims = tempFolder();

  constructor(
    private readonly objects: KubernetesObject[],
    private readonly secrets: Record<string, Data | undefined>,
  ) {
    for (const { metadata, spec } of objects.filter(({ kind }) => kind === 'StatefulSet') as V1StatefulSet[]) {
      const service = spec?.serviceName ?? '';
      if (this.find<V1Service>('Service', service).spec?.clusterIP !== 'None') continue;
      const domain = `${service}.${metadata?.namespace}.svc.cluster.local`;
      for (const pod of this.replicasOf(metadata?.name ?? ''))
        for (const under of [service, domain]) this.hosts.set(`${pod}.${under}`, pod);
      this.hosts.set(domain, `${metadata?.name}-0`);
    }
  }

  find<Found extends KubernetesObject>(kind: string, name: string): Found {
    const found = this.objects.find((object) => object.kind === kind && object.metadata?.name === name);
    if (!found) throw new Error(`The manifests have no ${kind} ${name}.`);
    return found as Found;
  }

  ipOf(pod: string): string {
    if (!this.names.includes(pod)) this.names.push(pod);
    return `${this.network}.${this.names.indexOf(pod) + 1}`;
  }

  /** HOST:PORT, where HOST must be one of the cluster's names. */
  addressOf(address: string): string {
    const [host, port] = address.split(':');
    const pod = this.hosts.get(host);
    if (!pod) throw new Error(`${host} is no name in the cluster.`);
    return `${this.ipOf(pod)}:${port}`;
  }

  /** Puts pods' DNS names back in the place of their addresses. */
  withNames(text: string): string {
    return text.replace(
      /127\.\d+\.\d+\.\d+/g,
      (ip) => [...this.hosts].find(([, pod]) => this.ipOf(pod) === ip)?.[0] ?? ip,
    );
  }

  /** Starts a Deployment's pod, which has the Deployment's name, or all of a StatefulSet's, and waits for their probes. */
  startAll(kind: 'Deployment' | 'StatefulSet', name: string): Promise<Started[]> {
    const { spec } = this.find<V1StatefulSet>(kind, name);
    const claims = (spec?.volumeClaimTemplates ?? []).map(({ metadata }) => ({
      name: metadata?.name ?? '',
      emptyDir: {},
    }));
    const pod = spec?.template.spec as V1PodSpec;
    const names = kind === 'Deployment' ? [name] : this.replicasOf(name);
    return Promise.all(names.map((each) => this.start(each, { ...pod, volumes: [...(pod.volumes ?? []), ...claims] })));
  }

  async start(name: string, pod: V1PodSpec): Promise<Started> {
    for (const container of pod.initContainers ?? []) {
      const { status, stderr } = await this.run(name, pod, container).ended;
      if (status !== 0) throw new Error(`${container.name} of ${name} failed: ${stderr}`);
    }
    const [container] = pod.containers;
    const started = this.run(name, pod, container);
    for (const probe of [container.startupProbe, container.readinessProbe, container.livenessProbe]) {
      if (!probe) continue;
      await until(
        `${name} to answer ${probe.httpGet?.path}`,
        () => {
          if (started.child.exitCode !== null) throw new Error(`${name} has stopped: ${started.stderr}`);
          return this.passes(name, container, probe);
        },
        100,
      );
    }
    return started;
  }

  private replicasOf(name: string): string[] {
    return Array.from(
      { length: this.find<V1StatefulSet>('StatefulSet', name).spec?.replicas ?? 1 },
      (_, i) => `${name}-${i}`,
    );
  }

  private passes(pod: string, { ports }: V1Container, { httpGet }: V1Probe): Promise<boolean> {
    const port = ports?.find(({ name }) => name === httpGet?.port)?.containerPort;
    if (!port) throw new Error(`${pod} has no port ${httpGet?.port}.`);
    return fetch(`http://${this.ipOf(pod)}:${port}${httpGet?.path}`).then(
      ({ ok }) => ok,
      () => false,
    );
  }

  private run(name: string, pod: V1PodSpec, container: V1Container): Started {
    const mounts = new Map<string, string>();
    const localise = (text: string): string =>
      text
        .replaceAll('0.0.0.0', this.ipOf(name))
        .replace(/[a-z][\w.-]*:\d{4,5}\b/g, (address) =>
          address.startsWith('nats') ? this.addressOf(address) : address,
        )
        .replace(/(?<=^|[= ])\/[\w/.-]+/g, (path) => {
          const mount = [...mounts.keys()].find((folder) => `${path}/`.startsWith(`${folder}/`));
          if (!mount) throw new Error(`${path} is on none of ${name}'s volumes.`);
          return mounts.get(mount) + path.slice(mount.length);
        });
    const volumes = (container.volumeMounts ?? []).map(({ name: wanted, mountPath }) => {
      const volume = pod.volumes?.find((each) => each.name === wanted) as V1Volume;
      const claim =
        volume.persistentVolumeClaim && this.find('PersistentVolumeClaim', volume.persistentVolumeClaim.claimName);
      mounts.set(mountPath, claim ? join(this.claims, claim.metadata?.name ?? '') : tempFolder());
      return { volume, folder: mounts.get(mountPath) };
    });
    for (const { volume, folder } of volumes) writeFiles(this.filesOf(volume, localise), folder);

    const env = this.environmentOf(name, container);
    const [program, ...args] = container.command ?? [];
    const entry = program ? [findProgram(program)] : [process.execPath, CLI];
    const words = [...args, ...(container.args ?? [])].map((word) => localise(expand(word, env)));
    // An init container that mounts no store is given its path all the same.
    const values = Object.entries(env).map(([key, value]): [string, string] => [
      key,
      mounts.size || !value.startsWith('/') ? localise(value) : value,
    ]);
    const cwd = container.workingDir ? localise(container.workingDir) : tempFolder();
    return new Started([...entry, ...words], { cwd, env: { ...this.env, ...Object.fromEntries(values) } });
  }

  private filesOf({ configMap, secret }: V1Volume, localise: (text: string) => string): Data {
    if (configMap)
      return Object.fromEntries(
        Object.entries(this.configMap(configMap.name)).map(([file, text]) => [file, localise(text)]),
      );
    if (!secret) return {};
    const data = this.secret(secret.secretName);
    return secret.items ? Object.fromEntries(secret.items.map(({ key, path }) => [path, data[key]])) : data;
  }

  private environmentOf(pod: string, { envFrom = [], env = [], resources }: V1Container): Data {
    const values: Data = {};
    for (const { configMapRef, secretRef } of envFrom)
      Object.assign(
        values,
        configMapRef ? this.configMap(configMapRef.name) : this.secret(secretRef?.name, secretRef?.optional),
      );
    const valueOf = ({ value, valueFrom = {} }: V1EnvVar): string | undefined => {
      const { secretKeyRef, fieldRef, resourceFieldRef } = valueFrom;
      if (secretKeyRef) return this.secret(secretKeyRef.name)[secretKeyRef.key];
      if (fieldRef?.fieldPath === 'metadata.name') return pod;
      if (resourceFieldRef?.resource === 'limits.memory') return bytesOf(resources?.limits?.memory);
      return value && expand(value, values);
    };
    for (const variable of env) {
      const value = valueOf(variable);
      if (value === undefined) throw new Error(`${variable.name} of ${pod} has no value.`);
      values[variable.name] = value;
    }
    return values;
  }

  private configMap(name = ''): Data {
    return this.find<V1ConfigMap>('ConfigMap', name).data ?? {};
  }

  private secret(name = '', isOptional = false): Data {
    if (!this.secrets[name] && !isOptional) throw new Error(`There is no secret ${name}.`);
    return this.secrets[name] ?? {};
  }
}
