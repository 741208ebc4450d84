VERSION := $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
STAMP   := -ldflags '-X github.com/rpkilab/rpkilab/internal/version.release=$(VERSION)'
BUILD   := CGO_ENABLED=0 go build -trimpath $(STAMP)
PREFIX  ?= $(HOME)/.local
DIST    ?= dist
TARGETS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64
BENCH   ?= .
FUZZTIME ?= 30s
PAPER_SIZE ?= small

.PHONY: build demo test test-e2e fuzz mutate lint bench paper install dist generate promises clean

# Containers need a Linux binary, which elsewhere goes beside the native one.
build:
	$(BUILD) -o bin/rpkilab ./cmd/rpkilab
	[ "$$(go env GOOS)" = linux ] || GOOS=linux $(BUILD) -o "bin/rpkilab-linux-$$(go env GOARCH)" ./cmd/rpkilab

demo: build
	bin/rpkilab run --out results/demo

# The packages whose tests start containers, a swarm or long labs, or build other programs.
SLOW := ./test/outside ./test/promises ./rpkitest ./emulator/internal/runtime ./emulator/internal/endurance
QUICK = $$(go list ./... | grep -vxF "$$(go list ./test/e2e $(SLOW))")

# A test whose name starts with TestLong takes too long under the race detector, and is left to test-e2e.
test:
	GORACE=atexit_sleep_ms=0 go test -count 1 -race -p 4 -skip '^TestLong' $(TESTFLAGS) $(QUICK)

# The command's tests go apart: some compare measured times, and need idle cores.
# These packages build the binary and run it, which Go's test cache does not see.
test-e2e:
	go test -count 1 -parallel 4 -timeout 25m $(TESTFLAGS) ./test/e2e
	go test -count 1 -skip TestSoak $(TESTFLAGS) $(SLOW)
	go test -count 1 -run '^TestLong' $(TESTFLAGS) $$(grep -rl --include='*_test.go' '^func TestLong' . | xargs -n 1 dirname | sort -u)
	go test -race -run TestSoak $(TESTFLAGS) ./emulator/internal/endurance

# What this finds lands in the package's testdata/fuzz. Commit it: it is then a test.
fuzz:
	set -e; grep -r --include='*_test.go' -o '^func Fuzz[A-Za-z]*' . | while IFS=': ' read -r file _ name; do \
	  go test -run '^$$' -fuzz "^$$name\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 5s "$$(dirname "$$file")"; \
	done

# The figures of docs/mutation.md. MUTATEFLAGS picks another kind of run, as in MUTATEFLAGS=-list.
mutate:
	go run ./test/mutate $(MUTATEFLAGS)

lint:
	golangci-lint run ./...

# The figures of docs/performance.md. BENCH picks some, as in BENCH=Internet.
bench: build
	go test $(STAMP) -run '^$$' -bench '$(BENCH)' -benchtime 1x -timeout 2h -p 1 -v ./bench ./internal/rpki/rsasig ./validator/internal/gunzip ./internal/dataset ./internal/analysis/hijack

# The figures of docs/paper.md. It goes on where it was stopped. PAPER_SIZE=paper gives the paper's own size.
paper: build
	go build -o bin/paper ./bench/paper
	bin/paper -size $(PAPER_SIZE) -out results/paper-$(PAPER_SIZE) $(PAPERFLAGS)

install: build
	mkdir -p "$(DESTDIR)$(PREFIX)/bin"
	install bin/rpkilab* "$(DESTDIR)$(PREFIX)/bin/"
	mkdir -p "$(DESTDIR)$(PREFIX)/share/bash-completion/completions"
	bin/rpkilab completion bash > "$(DESTDIR)$(PREFIX)/share/bash-completion/completions/rpkilab"

# An archive for each target. Those for macOS also hold the Linux binary.
dist: build
	mkdir -p "$(DIST)"
	set -e; for target in $(TARGETS); do \
	  os=$${target%-*} arch=$${target#*-} name=rpkilab-$(VERSION)-$$target; stage="$(DIST)/$$name"; \
	  mkdir -p "$$stage/completions"; \
	  GOOS=$$os GOARCH=$$arch $(BUILD) -o "$$stage/rpkilab" ./cmd/rpkilab; \
	  [ $$os = linux ] || GOOS=linux GOARCH=$$arch $(BUILD) -o "$$stage/rpkilab-linux-$$arch" ./cmd/rpkilab; \
	  for shell in bash zsh fish; do bin/rpkilab completion $$shell > "$$stage/completions/rpkilab.$$shell"; done; \
	  cp -R README.md CONTRIBUTING.md SECURITY.md LICENSE docs scenarios "$$stage"; \
	  rm "$$stage"/scenarios/*.go; \
	  tar -C "$(DIST)" -czf "$$stage.tar.gz" "$$name"; rm -r "$$stage"; \
	done
	cd "$(DIST)" && $$(command -v sha256sum || echo shasum -a 256) rpkilab-$(VERSION)-*.tar.gz > SHA256SUMS

# The committed files that come from the code.
generate: build
	bin/rpkilab schema > docs/scenario.schema.json
	bin/rpkilab compose conflict --out compose
	go generate ./internal/rpki/rsasig

# Run this at a release: it takes the checkout as the interface that later ones must keep.
promises:
	GOFLAGS=-trimpath apidiff -m -w test/promises/testdata/released.export github.com/rpkilab/rpkilab
	go test -count 1 ./test/promises -run ReleasedInterface -update

clean:
	rm -rf bin dist
