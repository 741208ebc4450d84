# FORT as a server on its own timer, which counts from the end of a run.
name: fort-daemon
dockerfile: fort.Dockerfile
host_programs: [fort, rsync]
version: [fort, --version]
command:
  - fort
  - --mode=server
  - --tal={tal_dir}
  - --local-repository={cache}
  - --server.address=0.0.0.0
  - --server.port=8323
  - --server.interval.validation={refresh}
  - --validation-log.enabled=true
  # The pause before a retry is in real seconds, which no time scale shortens.
  - --http.retry.count=0
  - --rsync.retry.count=0
rtr: {port: 8323, least_refresh: 60s}
