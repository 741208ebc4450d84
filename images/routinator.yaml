# Written from Routinator's manual, and untested: Debian has no package of it.
name: routinator
image: nlnetlabs/routinator:latest
version: [routinator, --version]
command:
  - routinator
  - --repository-dir={cache}
  - --no-rir-tals
  - --extra-tals-dir={tal_dir}
  - --rrdp-root-cert={tls_root}
  - "{args}"
  - vrps
  - --format=csv
  - --output={output}
output: {format: csv}
