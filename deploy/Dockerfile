# From the repository's root: docker build --file deploy/Dockerfile --tag locusmesh:0.1.0 .
ARG BASE=node:24-bookworm-slim

FROM ${BASE} AS build
WORKDIR /build
COPY . .
# Installing builds as well. Then only what the command needs stays, at the versions in the lock file.
RUN npm ci --include=dev --no-audit --no-fund \
  && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
  && rm -rf node_modules/@locusmesh node_modules/.cache dist/types

FROM ${BASE}
RUN apt-get update \
  && apt-get install --yes --no-install-recommends libopenblas0-pthread \
  && rm -rf /var/lib/apt/lists/* \
  && install --directory --owner 1000 --group 1000 /store /scratch \
  && ln -s /opt/locusmesh/dist/cli.js /usr/local/bin/locusmesh
COPY --from=build /build/package.json /build/LICENSE /opt/locusmesh/
COPY --from=build /build/node_modules /opt/locusmesh/node_modules
COPY --from=build /build/dist /opt/locusmesh/dist
# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /scratch
RUN locusmesh doctor | grep 'back end *OpenBLAS'
EXPOSE 50051 9464
ENTRYPOINT ["locusmesh"]
CMD ["--help"]
