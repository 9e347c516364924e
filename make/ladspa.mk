# The LADSPA library. FFmpeg looks in /usr/lib/ladspa, /usr/local/lib/ladspa and ~/.ladspa.
LADSPA := build/soundstage-ladspa.so
LADSPADIR ?= $(PREFIX)/lib/ladspa
AS_USER += LADSPADIR="$(HOME)/.ladspa"

.PHONY: install-ladspa uninstall-ladspa
all: $(LADSPA)
install: install-ladspa
uninstall: uninstall-ladspa

$(LADSPA): $(SOURCES) $(filter-out %_test.go,$(wildcard ladspa/*.go ladspa/*.[ch]))
	@echo '#include <ladspa.h>' | $$(go env CC) -E - >/dev/null 2>&1 || { echo "ladspa.h is missing: run scripts/setup.sh build" >&2; exit 1; }
	$(GO_BUILD) -buildmode=c-shared -ldflags='-X=runtime.godebugDefault=$(PLUGIN_GODEBUG)' -o $@ ./ladspa
	@rm -f $(@:.so=.h) && touch $@

install-ladspa: $(LADSPA)
	install -D -m 644 $(LADSPA) "$(DESTDIR)$(LADSPADIR)/$(notdir $(LADSPA))"

uninstall-ladspa:
	rm -f "$(DESTDIR)$(LADSPADIR)/$(notdir $(LADSPA))"
