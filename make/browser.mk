.PHONY: chromium

test-tools: chromium

# internal/local/browser looks for the same names.
chromium:
	@if [ -n "$$PXEDGE_CHROMIUM" ] || command -v chromium >/dev/null \
		|| command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null; then exit 0; fi; \
	if ! command -v apt-get >/dev/null; then \
		echo "The browser tests need Chromium or Chrome. Install one, then put it on PATH or set PXEDGE_CHROMIUM to its executable." >&2; \
		exit 1; \
	fi; \
	sudo=; [ "$$(id -u)" = 0 ] || sudo=sudo; \
	echo "Installing Chromium with apt-get"; \
	$$sudo apt-get update -qq && \
	$$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium fonts-liberation
