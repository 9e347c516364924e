# What the manual shows of upmix, wfsrender, headphones, leveller and soundbar. MUSIC names a folder of your own.
FIGURE_PACKAGES := colobot-common-sounds drascula-music hyperrogue-music singularity-music supertux-data
# Not below build, which GStreamer searches for plugins.
FIGURE_MUSIC := .trial/figures

.PHONY: figures figures-sink figures-limits picture
figures: export FIGURE_FOLDER := $(or $(value MUSIC),$(FIGURE_MUSIC))
figures: $(if $(value MUSIC),,$(FIGURE_MUSIC))
	@scripts/setup.sh build codecs test bench
	@$(MAKE) --no-print-directory $(PLUGIN)
	GST_PLUGIN_PATH=$(dir $(PLUGIN)) go run ./internal/testkit/figures "$$FIGURE_FOLDER"
	go test -count=1 -v -run='WaveFronts|PhantomSource|KnownSources|Sidebands|Sofalizer|MeasuredHead' ./core/wfs/... ./elements | \
		grep -v '^ *\(===\|--- PASS\)'

$(FIGURE_MUSIC): PACKAGES := $(FIGURE_PACKAGES)

figures-sink:
	@scripts/setup.sh build test
	go test -count=1 -v ./cmd/soundstage/sinktest -run=Latency -latency

figures-limits: $(PLUGIN)
	@scripts/address-limits.sh

picture:
	CGO_ENABLED=0 go run ./internal/testkit/picture docs/upmix.png
