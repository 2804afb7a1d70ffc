"""Fine-maps inline data and runs a study, with nothing of locusmesh but the code that protoc makes from proto/.

Usage: python3 client.py HOST:PORT STUDY_FOLDER OUT_FOLDER
"""
import hashlib
import os
import sys
from pathlib import Path

import grpc
from locusmesh.common.v1 import artifacts_pb2, artifacts_pb2_grpc, files_pb2, states_pb2
from locusmesh.coordinator.v1 import runs_pb2, runs_pb2_grpc, study_pb2
from locusmesh.finemap.v1 import service_pb2_grpc, susie_pb2

CHUNK_BYTES = 1 << 20
address, study_folder, out_folder = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])
channel = grpc.insecure_channel(address)
token = os.environ.get("LOCUSMESH_TOKEN")
metadata = [("authorization", f"Bearer {token}")] if token else []

# Short work is one call.
response = service_pb2_grpc.FinemapServiceStub(channel).SusieRss(
    susie_pb2.SusieRssRequest(
        z=files_pb2.Input(content=b"variant,z\nrs1,4.1\nrs2,8.3\n"),
        ld=files_pb2.Input(content=b"variant,rs1,rs2\nrs1,1,0.5\nrs2,0.5,1\n"),
        n=50_000,
        settings=susie_pb2.SusieRssOptions(options=susie_pb2.SusieOptions(l=2)),
    ),
    metadata=metadata,
    timeout=60,
)
for credible_set in response.fit.sets:
    print(f"{credible_set.cs}: {' '.join(credible_set.variants)}")

# Larger inputs are uploaded first, unless the server has them.
artifacts = artifacts_pb2_grpc.ArtifactServiceStub(channel)


def upload(path):
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    artifact = files_pb2.Artifact(name=path.name, digest=digest)

    def messages():
        yield artifacts_pb2.UploadRequest(artifact=artifact)
        with path.open("rb") as file:
            while chunk := file.read(CHUNK_BYTES):
                yield artifacts_pb2.UploadRequest(chunk=chunk)

    if artifacts.FindMissing(artifacts_pb2.FindMissingRequest(digests=[digest]), metadata=metadata).digests:
        artifacts.Upload(messages(), metadata=metadata)
    return artifact


files = [upload(path) for path in study_folder.iterdir() if path.is_file()]
study = files_pb2.Input(file_set=files_pb2.FileSet(entry="study.yaml", files=files))

# Long work is a run, which goes on even if this program does not.
runs = runs_pb2_grpc.RunServiceStub(channel)
submission = runs_pb2.SubmitRunRequest()
submission.request.Pack(study_pb2.RunStudyRequest(study_file=study))
run = runs.SubmitRun(submission, metadata=metadata).run
for event in runs.WatchRun(runs_pb2.WatchRunRequest(id=run.id), metadata=metadata):
    if event.HasField("warning"):
        print("warning:", event.warning, file=sys.stderr)

run = runs.GetRun(runs_pb2.GetRunRequest(id=run.id), metadata=metadata).run
if run.state != states_pb2.WORK_STATE_SUCCEEDED:
    sys.exit(run.failure.message)
result = study_pb2.RunStudyResponse()
run.response.Unpack(result)
print(f"{result.n_cs} credible sets in {result.n_regions_finemapped} regions")

for output in result.outputs.files:
    path = out_folder / output.name
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        for message in artifacts.Download(artifacts_pb2.DownloadRequest(digest=output.digest), metadata=metadata):
            file.write(message.chunk)
