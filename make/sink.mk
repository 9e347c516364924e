# The systemd user unit of "soundstage sink".
SINK_UNIT := soundstage-sink.service
UNITDIR ?= $(PREFIX)/lib/systemd/user
AS_USER += UNITDIR="$(or $(XDG_DATA_HOME),$(HOME)/.local/share)/systemd/user"

.PHONY: install-sink uninstall-sink soak-sink
uninstall: uninstall-sink

# To systemd, % starts a specifier.
install-sink: export BINDIR_IN_UNIT = $(subst %,%%,$(PREFIX))/bin
install-sink:
	awk -F @BINDIR@ '{ print $$1 (NF > 1 ? ENVIRON["BINDIR_IN_UNIT"] $$2 : "") }' cmd/soundstage/$(SINK_UNIT).in | \
		install -D -m 644 /dev/stdin "$(DESTDIR)$(UNITDIR)/$(SINK_UNIT)"

# A sound server loses samples while the machine stands still, so only the full soak test demands them all.
soak: soak-sink
soak-sink:
	$(if $(filter full,$(SOAK)),scripts/setup.sh build test && go test -count=1 -timeout=1h ./cmd/soundstage/sinktest -real-time)

uninstall-sink:
	rm -f "$(DESTDIR)$(UNITDIR)/$(SINK_UNIT)"
