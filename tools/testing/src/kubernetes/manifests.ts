import { dirname } from 'node:path';
import type { KubernetesObject } from '@kubernetes/client-node';
import { parseAllDocuments } from 'yaml';
import { Started } from '../processes';

type Tree = Record<string, unknown>;
type Model = new (data: object) => Tree & { validate(): void };

/** Some builds of kubectl first ask the cluster for its version, so it is given one of the test's own. */
export async function buildOverlay(name: string, kubeconfig: string): Promise<KubernetesObject[]> {
  const env = { KUBECONFIG: kubeconfig, HOME: dirname(kubeconfig) };
  const { status, stdout, stderr } = await new Started(['kubectl', 'kustomize', `deploy/kubernetes/overlays/${name}`], {
    env,
  }).ended;
  if (status !== 0) throw new Error(`kubectl kustomize failed: ${stderr}`);
  return parseAllDocuments(stdout).map((document) => document.toJS() as KubernetesObject);
}

function complaintOf(model: InstanceType<Model>): string | undefined {
  try {
    model.validate();
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

/** The schemas let unknown fields pass. But only an unknown field can hold a function and still pass. */
function unknownFields(model: InstanceType<Model>, tree: Tree, path: string): string[] {
  return Object.entries(tree).flatMap(([key, value]) => {
    tree[key] = unknownFields;
    const isKnown = complaintOf(model) !== undefined;
    tree[key] = value;
    if (!isKnown) return [`${path}/${key} is not a field`];
    return typeof value === 'object' && value ? unknownFields(model, value as Tree, `${path}/${key}`) : [];
  });
}

/** What the schemas of Kubernetes and KEDA have against an object. */
export async function schemaFaultsOf(object: KubernetesObject): Promise<string[]> {
  const { apiVersion = '', kind = '' } = object;
  const library = apiVersion.startsWith('keda.sh/') ? '@kubernetes-models/keda' : 'kubernetes-models';
  const models = (await import(`${library}/${apiVersion}/${kind}`)) as Record<string, Model>;
  const model = new models[kind](JSON.parse(JSON.stringify(object)) as object);
  const complaint = complaintOf(model);
  return complaint ? [complaint] : unknownFields(model, model, kind);
}
