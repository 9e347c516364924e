# The LADSPA library. FFmpeg looks in /usr/lib/ladspa, /usr/local/lib/ladspa and ~/.ladspa.
LADSPA := build/soundstage-ladspa.so
LADSPADIR ?= $(PREFIX)/lib/ladspa
AS_USER += LADSPADIR="$(HOME)/.ladspa"

.PHONY: install-ladspa uninstall-ladspa without-ladspa
ifeq ($(call lacking,ladspa),)
all: $(LADSPA)
install: install-ladspa
else
all: without-ladspa
endif
uninstall: uninstall-ladspa

without-ladspa:
	@$(call left_out,ladspa,the LADSPA library)

$(LADSPA): $(SOURCES) $(filter-out %_test.go,$(wildcard ladspa/*.go ladspa/*.[ch]))
	@$(call require,ladspa)
	$(GO_BUILD) -buildmode=c-shared -ldflags='-X=runtime.godebugDefault=$(PLUGIN_GODEBUG)' -o $@ ./ladspa
	@rm -f $(@:.so=.h) && touch $@

install-ladspa: $(LADSPA)
	install -D -m 644 $(LADSPA) "$(DESTDIR)$(LADSPADIR)/$(notdir $(LADSPA))"

uninstall-ladspa:
	rm -f "$(DESTDIR)$(LADSPADIR)/$(notdir $(LADSPA))"
