name: octorpki
dockerfile: octorpki.Dockerfile
host_programs: [octorpki, rsync, sh]
user: nobody
# Debian builds it without its version number.
version: [sh, -c, "echo OctoRPKI $(dpkg-query --show --showformat='${Version}' octorpki 2>/dev/null)"]
command:
  - octorpki
  - -mode=oneoff
  - -tal.root={tal_list}
  - -tal.name={tal_names}
  - -cache={cache}/
  - -rrdp.file={cache}/rrdp.json
  - -output.roa={output}
  - -output.sign=false
  - -loglevel=warning
output: {format: json}
