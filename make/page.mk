# The page that --http serves. Node and Chromium are only needed to check it.
PAGE_TOOLS := .ci/page
PAGE_MODULES := $(PAGE_TOOLS)/node_modules

.PHONY: lint-page test-page picture-page clean-page
lint: lint-page
clean: clean-page

$(PAGE_MODULES): $(PAGE_TOOLS)/package-lock.json
	@scripts/setup.sh node
	cd $(PAGE_TOOLS) && npm ci --silent --no-audit --ignore-scripts
	@touch $@

lint-page: $(PAGE_MODULES)
	$(PAGE_MODULES)/.bin/eslint --config $(PAGE_TOOLS)/eslint.config.js pipelines/internal/web/page $(PAGE_TOOLS)/*.js
	$(PAGE_MODULES)/.bin/tsc --project $(PAGE_TOOLS)

test-page: $(PAGE_MODULES) $(COMMAND)
	@scripts/setup.sh test browser
	node --test $(PAGE_TOOLS)/page.test.js

picture-page: $(PAGE_MODULES) $(COMMAND)
	@scripts/setup.sh test browser
	node $(PAGE_TOOLS)/picture.js docs/page.png

clean-page:
	rm -rf $(PAGE_MODULES)
