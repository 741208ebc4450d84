name: rpki-client
dockerfile: rpki-client.Dockerfile
host_programs: [rpki-client, rsync]
user: _rpki-client
version: [rpki-client, -V]
command: [rpki-client, -c, -d, "{cache}", "-t{tal}", "{args}", "{output_dir}"]
output: {format: csv, file: csv}
