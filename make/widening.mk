# The trials of widencancel and stereorepair on real music: see docs/widening-trial.md and docs/repair.md. MUSIC names
# a folder of your own, and RESPONSES one with the measured responses of wideners.
# The thresholds were chosen on the first packages. The others are kept to judge by.
TRIAL_TUNED := colobot-common-sounds drascula-music extremetuxracer-data hyperrogue-music neverball-common \
	singularity-music supertux-data 'wesnoth-1.*-music' asc-music btanks-data flare-game freedroidrpg-data frozen-bubble-data \
	lincity-ng-data planetblupi-music-ogg torus-trooper-data warzone2100-music widelands-data xmoto-data \
	endless-sky-data freecol freeorion-data lomiri-sounds megaglest-data naev-data openclonk-data sonic-pi-samples unknown-horizons
TRIAL_UNSEEN := boswars-data fillets-ng-data scorched3d-data supertuxkart-data trackballs-data tuxmath-data warmux-data
# Not below build, which GStreamer searches for plugins.
TRIAL_MUSIC := .trial

.PHONY: trial
# The folders reach the test through the environment and unexpanded, so that any name works.
trial: export TRIAL_FOLDER := $(or $(value MUSIC),$(TRIAL_MUSIC)/unseen)
trial: export TRIAL_RESPONSES := $(value RESPONSES)
TRIAL := go test -count=1 -timeout=3h -v ./core/widening -run=TestTrial
REPAIR_TRIAL := go test -count=1 -timeout=3h -v ./core/repair -run=TestTrial
trial: $(if $(value MUSIC),,$(TRIAL_MUSIC)/tuned $(TRIAL_MUSIC)/unseen)
	@scripts/setup.sh test
	$(if $(value MUSIC),,$(TRIAL) -music="$$(realpath $(TRIAL_MUSIC)/tuned)" -every=0)
	$(TRIAL) -music="$$(realpath -- "$$TRIAL_FOLDER")" -every=2 -responses="$${TRIAL_RESPONSES:+$$(realpath -- "$$TRIAL_RESPONSES")}"
	$(if $(value MUSIC),,$(REPAIR_TRIAL) -music="$$(realpath $(TRIAL_MUSIC)/tuned)")
	$(REPAIR_TRIAL) -music="$$(realpath -- "$$TRIAL_FOLDER")"

# The packages are only unpacked, not installed.
$(TRIAL_MUSIC)/tuned: PACKAGES := $(TRIAL_TUNED)
$(TRIAL_MUSIC)/unseen: PACKAGES := $(TRIAL_UNSEEN)
$(TRIAL_MUSIC)/tuned $(TRIAL_MUSIC)/unseen $(TRIAL_MUSIC)/figures:
	apt-cache show $(PACKAGES) >/dev/null || { echo "Run apt-get update, or give MUSIC." >&2; exit 1; }
	rm -rf $@.part && mkdir -p $@.part
	cd $@.part && apt-get download $(PACKAGES) && for deb in *.deb; do dpkg-deb --extract "$$deb" . && rm "$$deb" || exit; done
	mv $@.part $@
