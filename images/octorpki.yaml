name: octorpki
dockerfile: octorpki.Dockerfile
host_programs: [octorpki, rsync]
user: nobody
version: [octorpki, -version]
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
