package console

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/pxedge/pxedge/internal/local/loopback"
)

const contentPolicy = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// guard keeps other pages in the same browser from reading or driving the
// console. The site under test is one of them, though it too is on loopback.
func guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		w.Header().Set("Cross-Origin-Opener-Policy", "same-origin")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		switch {
		case !loopback.IsHost((&url.URL{Host: r.Host}).Hostname()): // another site's name may resolve to 127.0.0.1
			http.Error(w, "open the console as 127.0.0.1 or localhost", http.StatusForbidden)
		case strings.HasPrefix(r.URL.Path, "/api/") && isFromElsewhere(r):
			http.Error(w, "only the console's own page may do that", http.StatusForbidden)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// isFromElsewhere covers reads too, which http.CrossOriginProtection lets through.
func isFromElsewhere(r *http.Request) bool {
	site, origin := r.Header.Get("Sec-Fetch-Site"), r.Header.Get("Origin")
	return site != "" && site != "same-origin" && site != "none" || origin != "" && origin != "http://"+r.Host
}
