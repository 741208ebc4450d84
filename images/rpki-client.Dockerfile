ARG BASE=debian:trixie-slim
FROM ${BASE}
# The package brings the real trust anchors, which have no place in a lab.
RUN mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Release: trixie' | head -n 1) \
 && echo "deb $mirror trixie-backports main" > /etc/apt/sources.list.d/backports.list \
 && apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends rpki-client/trixie-backports rsync \
 && rm -rf /etc/tals /var/lib/apt/lists/* /var/cache/apt/archives/*.deb
