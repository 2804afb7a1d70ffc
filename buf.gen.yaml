version: v2
plugins:
  - local: protoc-gen-es
    out: libs/contracts/src/generated/proto
    opt: target=ts
