# Debian has no package of Routinator, so no test runs this adapter.
name: routinator
image: nlnetlabs/routinator:latest
version: [routinator, --version]
# With a warm cache it tries rsync only after RRDP has failed for a random time
# between these two, by default 10 to 60 minutes. Rounds are seconds apart.
config: |
  repository-dir = "{cache}"
  refresh = 0
  rrdp-fallback-time = 1
command:
  - routinator
  - --config={config}
  - --no-rir-tals
  - --extra-tals-dir={tal_dir}
  - --rrdp-root-cert={tls_root}
  - --log-repository-issues
  - "{args}"
  - vrps
  - --format=csv
  - --output={output}
output: {format: csv}
