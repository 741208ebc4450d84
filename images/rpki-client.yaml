name: rpki-client
dockerfile: rpki-client.Dockerfile
host_programs: [rpki-client, rsync]
user: _rpki-client
version: [rpki-client, -V]
command: [rpki-client, -j, -d, "{cache}", "-t{tal}", "{args}", "{output_dir}"]
output: {format: json, file: json}
# After three runs with no valid manifest it pauses a CA for 90 minutes, which a
# lab's rounds would never outlast. This file holds that count.
clear_before_run: [.nca_history]
