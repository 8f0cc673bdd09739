//go:build integration

package properties

import (
	"net/http"
	"testing"

	"pgregory.net/rapid"

	"github.com/pxedge/pxedge/internal/local/emulator"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/local/harness/harnesstest"
)

// The launcher applies changes with code of its own. A cold start is too slow for every case, so the settings are fixed.
func TestThePropertiesHoldOfTheBuiltPackages(t *testing.T) {
	h := harnesstest.StartBuilt(t, harness.Options{
		Settings: everyFeature(), Origin: http.HandlerFunc(origin), Timeout: harnesstest.Patience,
	})
	rapid.Check(t, func(rt *rapid.T) {
		h.Human.Reset()
		try(rt, h, func(rt *rapid.T, h *harness.Harness, res *emulator.Response, saw func(string)) {
			awaitReports(t, h)
			for _, holds := range []property{keepsSecrets, differsOnlyInOurHeaders, isAccepted} {
				holds(rt, h, res, saw)
			}
		}, func(string) {})
	})
}
