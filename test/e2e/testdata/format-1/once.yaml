name: fort
host_programs: [fort, rsync]
version: [fort, --version]
command:
  - fort
  - --mode=standalone
  - --tal={tal_dir}
  - --local-repository={cache}
  - --output.roa={output}
  - --validation-log.enabled=true
  # A fault lasts for its whole round, so a retry would only add FORT's pause.
  - --http.retry.count=0
  - --rsync.retry.count=0
output: {format: csv}
