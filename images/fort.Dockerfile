ARG BASE=debian:trixie-slim
FROM ${BASE}
# The package brings the real trust anchors, which have no place in a lab.
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends fort-validator rsync \
 && rm -rf /etc/tals /var/lib/apt/lists/* /var/cache/apt/archives/*.deb
