GO ?= go

# The nearest tag, or else the commit. Outside a git checkout it is unknown.
ifndef VERSION
VERSION := $(shell test -e .git && { git describe --tags --match 'v[0-9]*' --dirty 2>/dev/null || git describe --always --dirty --exclude '*' | sed 's/^/v0.0.0-g/'; } || echo devel)
endif
STAMP = -X github.com/fplc-runtime/fplc/internal/command/version.stamped=$(VERSION)

# Property tests repeat exactly. Set another seed to explore further.
export RAPID_SEED ?= 1

.PHONY: arm64 bench run test build race peers compat mutants lint clean

run: build
	build/fplc run examples/press --sim --play examples/press/story.test.yaml

test:
	$(GO) test ./...

build:
	$(GO) build -ldflags '$(STAMP)' -o build/fplc ./cmd/fplc

race:
	$(GO) test -race -short ./...

# The other native back end, without cgo, under qemu-user.
arm64:
	GOARCH=arm64 CGO_ENABLED=0 $(GO) test -exec qemu-aarch64 ./internal/logic/native
	GOARCH=arm64 CGO_ENABLED=0 $(GO) test -exec qemu-aarch64 ./internal/logic/differential -programs 80

# The tests against independent implementations, which .ci/run installs. Chromium's driver is slow to compile, so it has a tag.
peers:
	FPLC_PEERS=1 $(GO) test -tags browser -p 1 -count 1 -v -run '^TestPeer' $$(git grep -l --untracked '^func TestPeer' -- '*_test.go' | xargs -n 1 dirname | sort -u | sed 's|^|./|')

# Holds this tree to the releases' promises: see docs/contributors/compatibility.md. CHECK=state picks one check.
compat:
	FPLC_COMPAT=$(or $(CHECK),all) $(GO) test -count 1 -timeout 20m -v -run '$(if $(CHECK),TestPromises//^$(CHECK)$$)' ./tests/compat

# Breaks each condition and assignment in turn: see docs/contributors/testing.md. PACKAGES=./fhost picks some.
LAYERS = ./fhost ./fdevice ./profisafe ./fsoe ./ffsis ./internal/kernel/layer/... ./internal/project/profile ./internal/decode/fsoelog ./internal/kernel/connections
PACKAGES ?= $(LAYERS) ./fblocks/...
JUDGES ?= $(LAYERS)
mutants:
	$(GO) run ./tools/mutants -judges '$(JUDGES)' -only '$(ONLY)' -again '$(AGAIN)' -patience '$(or $(PATIENCE),0)' $(PACKAGES)

# The figures of docs/vendors/performance.md. SECTIONS="scale wake" picks some.
bench:
	$(GO) run ./bench $(SECTIONS)

lint:
	@unformatted=$$(gofmt -l $$(git ls-files --cached --others --exclude-standard '*.go')); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	$(GO) vet -tags browser ./...
	golangci-lint run ./...

include packaging/packaging.mk

clean:
	rm -rf build dist
