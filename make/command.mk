# The soundstage command. Its first build compiles go-gst, which takes minutes.
COMMAND := build/soundstage
COMMAND_SOURCES := $(SOURCES) $(shell find cmd/soundstage pipelines -name '*.[cghj]*' ! -name '*_test.go' -type f)
# What the command writes about itself, by its place below PREFIX/share.
COMMAND_MAN := man/man1/soundstage.1
COMMAND_BASH := bash-completion/completions/soundstage
COMMAND_ZSH := zsh/$(if $(filter /usr /usr/,$(PREFIX)),vendor-completions,site-functions)/_soundstage
COMMAND_FISH := fish/vendor_completions.d/soundstage.fish
COMMAND_SHARED := $(COMMAND_MAN) $(COMMAND_BASH) $(COMMAND_ZSH) $(COMMAND_FISH)

.PHONY: install-command uninstall-command bench-command without-command
ifeq ($(call lacking,command),)
all: $(COMMAND)
install: install-command install-sink
else
all: without-command
endif
uninstall: uninstall-command
bench: bench-command

without-command:
	@$(call left_out,command,the soundstage command)

$(COMMAND): $(COMMAND_SOURCES)
	@$(call require,command)
	$(GO_BUILD) -o $@ ./cmd/soundstage
	@touch $@

# The command needs no plugin to describe itself, so it neither scans for them nor writes a registry.
describe = GST_PLUGIN_SYSTEM_PATH= GST_PLUGIN_PATH= GST_REGISTRY_DISABLE=yes $(COMMAND) $(1) | \
	install -D -m 644 /dev/stdin "$(DESTDIR)$(PREFIX)/share/$(2)"

install-command: $(COMMAND)
	install -D -m 755 $(COMMAND) "$(DESTDIR)$(PREFIX)/bin/soundstage"
	$(call describe,man,$(COMMAND_MAN))
	$(call describe,completion bash,$(COMMAND_BASH))
	$(call describe,completion zsh,$(COMMAND_ZSH))
	$(call describe,completion fish,$(COMMAND_FISH))

uninstall-command:
	rm -f "$(DESTDIR)$(PREFIX)/bin/soundstage" $(foreach file,$(COMMAND_SHARED),"$(DESTDIR)$(PREFIX)/share/$(file)")

bench-command:
	@scripts/setup.sh build codecs test
	@$(MAKE) --no-print-directory $(PLUGIN) $(COMMAND)
	go test -run='^$$' -bench=. -skip=BenchmarkBroadcast -benchtime=5x ./pipelines
