# The trial of widencancel on real music: see docs/widening.md. MUSIC names a folder of your own.
TRIAL_PACKAGES := colobot-common-sounds drascula-music extremetuxracer-data hyperrogue-music neverball-common \
	singularity-music supertux-data wesnoth-1.16-music asc-music btanks-data flare-game freedroidrpg-data frozen-bubble-data \
	lincity-ng-data planetblupi-music-ogg torus-trooper-data warzone2100-music widelands-data xmoto-data
# Not below build, which GStreamer searches for plugins.
TRIAL_MUSIC := .trial

.PHONY: trial
# The folder reaches the test through the environment and unexpanded, so that any name works.
trial: export TRIAL_FOLDER := $(or $(value MUSIC),$(TRIAL_MUSIC))
trial: $(if $(value MUSIC),,$(TRIAL_MUSIC))
	@scripts/setup.sh test
	go test -count=1 -timeout=3h -v ./core/widening -run=TestTrial -music="$$(realpath -- "$$TRIAL_FOLDER")"

# The packages are only unpacked, not installed.
$(TRIAL_MUSIC):
	apt-cache show $(TRIAL_PACKAGES) >/dev/null || { echo "Run apt-get update, or give MUSIC." >&2; exit 1; }
	rm -rf $@.part && mkdir -p $@.part
	cd $@.part && apt-get download $(TRIAL_PACKAGES) && for deb in *.deb; do dpkg-deb --extract "$$deb" . && rm "$$deb" || exit; done
	mv $@.part $@
