# The soundstage command. Its first build compiles go-gst, which takes minutes.
COMMAND := build/soundstage
COMMAND_SOURCES := $(SOURCES) $(shell find cmd/soundstage pipelines -name '*.go' ! -name '*_test.go')

all: $(COMMAND)

$(COMMAND): $(COMMAND_SOURCES)
	@pkg-config --exists gstreamer-tag-1.0 || { echo "GStreamer's headers are missing: run scripts/setup.sh build" >&2; exit 1; }
	$(GO_BUILD) -ldflags='-X=main.version=$(VERSION)' -o $@ ./cmd/soundstage
	@touch $@
