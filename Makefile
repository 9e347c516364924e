PLUGIN := build/libgstsoundstage.so
WFSPLOT := build/wfsplot
SOURCES := Makefile go.mod go.sum VERSION version.go \
	$(shell find cmd/wfsplot core elements internal plugin ! -name '*_test.go' -name '*.[cghs]*' -type f)
# With the same flags everywhere, builds, tests and linters share what has been compiled.
export GOFLAGS := $(filter-out -trimpath,$(shell go env GOFLAGS 2>/dev/null)) -trimpath
GO_BUILD := go build
# Go preempts with SIGURG, which can reach a thread that is back in the host and make
# a timed wait fail there, such as gst_element_get_state. //go:debug refuses this setting.
PLUGIN_GODEBUG = $(shell go list -f '{{with .DefaultGODEBUG}}{{.}},{{end}}' ./plugin)asyncpreemptoff=1
LINT := go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

# Without PREFIX, or with /usr, the plugin goes where GStreamer looks by itself.
ifeq ($(filter-out /usr /usr/,$(PREFIX)),)
PLUGINDIR ?= $(shell pkg-config --variable=pluginsdir gstreamer-1.0)
endif
PREFIX ?= /usr/local
PLUGINDIR ?= $(PREFIX)/lib/gstreamer-1.0
DATADIR = $(PREFIX)/share/soundstage
AS_USER = PREFIX="$(HOME)/.local" PLUGINDIR="$(or $(XDG_DATA_HOME),$(HOME)/.local/share)/gstreamer-1.0/plugins"

.PHONY: all demo test test-elements lint portable emulated debian13 newest-headers kernels generate generated bench soak
.PHONY: install install-user uninstall uninstall-user cross deb clean
.DELETE_ON_ERROR:

all: $(PLUGIN) $(WFSPLOT)

# Stops a recipe, or only says so, if a product lacks something to be built with.
lacking = $(shell scripts/missing.sh $(1))
require = missing=$$(scripts/missing.sh $(1)); [ -z "$$missing" ] || { echo "Missing: $$missing. $(HOW_TO_GET)" >&2; exit 1; }
left_out = echo "Left out: $(2). Missing: $(call lacking,$(1)). $(HOW_TO_GET)" >&2
HOW_TO_GET := On Debian, run scripts/setup.sh build.

# Each further product or job adds its own rules, and its part of all, install and uninstall.
include $(wildcard make/*.mk)

$(PLUGIN): $(SOURCES)
	@$(call require,plugin)
	$(GO_BUILD) -buildmode=c-shared -ldflags='-X=runtime.godebugDefault=$(PLUGIN_GODEBUG)' -o $@ ./plugin
	@rm -f $(@:.so=.h) && touch $@

$(WFSPLOT): $(SOURCES)
	CGO_ENABLED=0 $(GO_BUILD) -o $@ ./cmd/wfsplot
	@touch $@

# IN reaches the script through the environment and unexpanded, so that any file name works.
demo: export DEMO_INPUT := $(value IN)
unexport IN
demo:
	@scripts/setup.sh plugin $${DEMO_INPUT:+codecs}
	@$(MAKE) --no-print-directory $(PLUGIN)
	@scripts/demo.sh "$$DEMO_INPUT"

# go-gst keeps one core busy for minutes, so the tests that do not need it run meanwhile.
GO_TEST := G_DEBUG=fatal-criticals go test -count=1 -timeout=30m
COMMAND_TESTS := ./cmd/soundstage/... ./examples/... ./packaging ./pipelines/...
test:
	@scripts/setup.sh build codecs test
	@$(MAKE) --no-print-directory --jobs=2 $(COMMAND) test-elements
	$(GO_TEST) $(COMMAND_TESTS)

test-elements: $(PLUGIN) $(WFSPLOT) $(LADSPA)
	$(GO_TEST) $$(go list -e -find ./... | grep -vxF "$$(go list -e -find $(COMMAND_TESTS))")
	cd tools && go test -count=1 ./...

lint:
	go vet ./...
	go vet -tags=purego ./core/... ./elements/... ./internal/...
	GOARCH=arm64 CGO_ENABLED=0 go vet $(PURE_GO)
	GOARCH=arm CGO_ENABLED=0 go vet $(PURE_GO)
	$(LINT) run
	cd tools && go vet ./... && $(LINT) run --config=../.golangci.yml
	shellcheck --external-sources --source-path=SCRIPTDIR .ci/run scripts/*.sh examples/*.sh
	scripts/long-lines.sh

PURE_GO := ./core/... ./internal/pcm ./internal/nonpcm ./elements/internal/stream ./internal/testkit/subset
portable:
	go test -count=1 -tags=purego $(PURE_GO)
	GOARCH=arm64 CGO_ENABLED=0 go test -count=1 -short -timeout=30m -exec=qemu-aarch64 $(PURE_GO)
	GOARCH=arm CGO_ENABLED=0 go test -count=1 -short -timeout=30m -exec=qemu-arm $(PURE_GO)

# Builds the packages for ARM, runs every element from them, and compares with this machine's.
emulated:
	@scripts/setup.sh build test ci
	go test -count=1 -timeout=30m -v ./packaging -run=ARM -emulated

# Builds and tests everything on FFmpeg 7, GStreamer 1.26, TagLib 2 and WirePlumber 0.5.
debian13:
	scripts/debian13.sh make test

newest-headers:
	scripts/newest-headers.sh

kernels:
	cd tools && go run ./kernelgen

generate: kernels
	go test -count=1 ./elements ./ladspa -run="TestTheManual(Has|Lists)" -update

# The property tables are checked by "make test".
generated:
	cd tools && go run ./kernelgen -check

bench:
	@scripts/setup.sh build test bench
	@$(MAKE) --no-print-directory $(PLUGIN)
	@scripts/bench.sh
	@scripts/instructions.sh
	go test -run='^$$' -bench=. -skip=BenchmarkSecond ./core/...
	go test -run='^$$' -bench=Buffers -tags=purego ./core

# SOAK=short takes a minute. "make test" runs that size too, without the race detector.
SOAK ?= full
soak:
	@scripts/setup.sh build codecs test
	@$(MAKE) --no-print-directory $(PLUGIN)
	G_DEBUG=fatal-criticals go test -count=1 -timeout=3h -v ./elements/soak -size=$(SOAK)
	G_DEBUG=fatal-criticals go test -count=1 -timeout=3h -race ./elements/soak -run='Random|Sixteen' -size=$(SOAK)
	G_DEBUG=fatal-criticals go test -count=1 -race ./elements -run=AnyThread

install: all
	install -D -m 644 $(PLUGIN) "$(DESTDIR)$(PLUGINDIR)/$(notdir $(PLUGIN))"
	install -D -m 755 $(WFSPLOT) "$(DESTDIR)$(PREFIX)/bin/wfsplot"
	install -D -m 755 -t "$(DESTDIR)$(DATADIR)" examples/*.sh

uninstall:
	rm -f "$(DESTDIR)$(PLUGINDIR)/$(notdir $(PLUGIN))" "$(DESTDIR)$(PREFIX)/bin/wfsplot"
	rm -f $(foreach script,$(notdir $(wildcard examples/*.sh)),"$(DESTDIR)$(DATADIR)/$(script)")
	[ ! -d "$(DESTDIR)$(DATADIR)" ] || rmdir --ignore-fail-on-non-empty "$(DESTDIR)$(DATADIR)"

install-user uninstall-user:
	@$(MAKE) --no-print-directory $(@:-user=) $(AS_USER)

# Not below build, where GStreamer would find it. ARCH may also be as uname gives it.
DEBIAN_ARCH = $(patsubst x86_64,amd64,$(patsubst aarch64,arm64,$(patsubst armv7l,armhf,$(ARCH))))
CROSS_PLUGIN = .cross/$(DEBIAN_ARCH)/$(notdir $(PLUGIN))
cross:
	@scripts/cross.sh "$(DEBIAN_ARCH)" $(MAKE) --no-print-directory --always-make PLUGIN=$(CROSS_PLUGIN) $(CROSS_PLUGIN)

deb:
ifeq ($(filter-out $(shell dpkg --print-architecture 2>/dev/null),$(DEBIAN_ARCH)),)
	@scripts/setup.sh build deb
	@scripts/deb.sh
else
	@$(MAKE) --no-print-directory cross
	@scripts/setup.sh deb
	@scripts/cross.sh $(DEBIAN_ARCH) scripts/deb.sh $(DEBIAN_ARCH) $(CROSS_PLUGIN)
endif

clean:
	rm -rf build dist .cross .systems .trial
