// The manual's commands that do not run just as they are shown.

const DOCKER = "It needs Docker. `deploy.spec.ts` runs the containers' commands as local processes.";
const KUBERNETES = 'It needs a Kubernetes cluster.';

/** Those that cannot run inside a test, and why. */
export const NOT_RUN: Record<string, string> = {
  'npm start': 'It installs and builds the checkout. The two commands that it then runs are in the manual too.',
  'npm test': 'It is what runs this test.',
  'npm install': 'It downloads.',
  'npm install --global .': 'It changes the machine. `.ci/check-package` installs the package in a folder.',
  'npm run fuzz -- --seed 1 --seconds 600 [TARGET…]': 'It takes ten minutes. `fuzz.spec.ts` runs it briefly.',
  'docker build --file deploy/Dockerfile --tag locusmesh:0.1.0 .': DOCKER,
  'docker compose --file deploy/compose.yaml up --detach': DOCKER,
  'kubectl create namespace locusmesh': KUBERNETES,
  'kubectl --namespace locusmesh create secret generic locusmesh --from-file=tokens --from-literal=nats-password=$(openssl rand -hex 24) --from-literal=nats-route-password=$(openssl rand -hex 24)':
    KUBERNETES,
  'kubectl apply --kustomize deploy/kubernetes/overlays/single-node': KUBERNETES,
  'kubectl --namespace locusmesh port-forward service/coordinator 50051': KUBERNETES,
};

/** Flags that fit a command to a test's time and tiny inputs. They are added, and overrule its own. */
export const SCALED_DOWN: [command: RegExp, flags: string][] = [
  [/^locusmesh simulate calibration/, '--replicates 1 --methods ash --threads 1'],
  [/^locusmesh simulate study --out demo/, '--regions 4 --variants 160 --genes 8 --samples 100 --contexts 1'],
  [/^locusmesh simulate twas .*--replicates/, '--replicates 2 --threads 1'],
  [/^locusmesh (run|twas ctwas|shrink mash|cluster up)( |$)/, '--threads 1'],
  [/^locusmesh finemap beatrice/, '--max_iter 500'],
  [/^locusmesh twas ctwas-individual/, '--prob-single 0'],
];
