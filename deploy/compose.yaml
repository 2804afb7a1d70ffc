# A cluster on one machine. It needs LOCUSMESH_TOKEN and NATS_PASSWORD in the environment; see docs/kubernetes.md.
name: locusmesh

x-service: &service
  image: locusmesh:0.1.0
  pull_policy: never
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  environment:
    LOCUSMESH_NATS: nats://locusmesh:${NATS_PASSWORD:?make one with openssl rand -hex 24}@nats:4222
    LOCUSMESH_STORE: /store
  volumes: ['store:/store']
  healthcheck:
    test: [CMD, node, --eval, "fetch('http://127.0.0.1:9464/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 10s
  # Longer than the 300 s that running tasks get to finish.
  stop_grace_period: 330s

x-worker: &worker
  <<: *service
  depends_on: { coordinator: { condition: service_healthy } }

services:
  nats:
    image: nats:2.11-alpine
    restart: unless-stopped
    command: [--jetstream, --store_dir, /data, --addr, 0.0.0.0, --user, locusmesh, --pass, '${NATS_PASSWORD:?}']
    volumes: ['nats:/data']

  coordinator:
    <<: *service
    build: { context: .., dockerfile: deploy/Dockerfile }
    pull_policy: build
    command:
      [serve, coordinator, --listen, '0.0.0.0:50051', --token-file, /run/secrets/tokens, --metrics, '0.0.0.0:9464']
    ports: ['127.0.0.1:50051:50051']
    secrets: [tokens]
    # Compose cannot put a secret from the environment into a container that is read-only.
    read_only: false
    depends_on: [nats]

  ingest:
    <<: *worker
    command: [serve, ingest, --worker-only, --metrics, '0.0.0.0:9464']
  shrinkage:
    <<: *worker
    command: [serve, shrinkage, --worker-only, --metrics, '0.0.0.0:9464']
  finemap:
    <<: *worker
    command: [serve, finemap, --worker-only, --metrics, '0.0.0.0:9464']
  twas:
    <<: *worker
    command: [serve, twas, --worker-only, --metrics, '0.0.0.0:9464']
  simulation:
    <<: *worker
    command: [serve, simulation, --worker-only, --metrics, '0.0.0.0:9464']

secrets:
  tokens: { environment: LOCUSMESH_TOKEN }

volumes:
  nats:
  store:
