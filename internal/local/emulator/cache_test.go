package emulator_test

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pxedge/pxedge/internal/local/emulator"
)

var (
	optimized = emulator.CachingOptimized
	byOrigin  = emulator.UseOriginCacheControlHeaders
)

func TestLifetimes(t *testing.T) {
	tests := []struct {
		name    string
		policy  emulator.CachePolicy
		method  string
		status  int
		control string
		want    time.Duration
	}{
		{"default", optimized, "GET", 200, "", 24 * time.Hour},
		{"max-age", optimized, "GET", 200, "public, max-age=60", time.Minute},
		{"s-maxage first", byOrigin, "HEAD", 200, "max-age=5, s-maxage=60", time.Minute},
		{"capped", emulator.CachePolicy{MaxTTL: time.Second}, "GET", 200, "max-age=60", time.Second},
		{"MinTTL overrides no-store", optimized, "GET", 200, "no-store", time.Second},
		{"private", byOrigin, "GET", 200, "private, max-age=60", 0},
		{"disabled", emulator.CachingDisabled, "GET", 200, "max-age=60", 0},
		{"POST", optimized, "POST", 200, "max-age=60", 0},
		{"OPTIONS", optimized, "OPTIONS", 200, "max-age=60", time.Minute},
		{"404", byOrigin, "GET", 404, "", 10 * time.Second},
		{"503 despite no-store", byOrigin, "GET", 503, "no-store", 10 * time.Second},
		{"404 when disabled", emulator.CachingDisabled, "GET", 404, "", 0},
		{"403", optimized, "GET", 403, "", 0},
		{"403 with max-age", optimized, "GET", 403, "max-age=60", time.Minute},
		{"429", optimized, "GET", 429, "max-age=60", 0},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			start := time.Now()
			var age time.Duration
			d := distribution(t, emulator.Config{Now: func() time.Time { return start.Add(age) }},
				emulator.Behavior{Origin: origin(t, tt.status, "Cache-Control", tt.control), Cache: tt.policy})
			hitAt := func(at time.Duration) bool {
				age = at
				return d.Do(t.Context(), emulator.Request{Method: tt.method}).Trace.Cache == emulator.Hit
			}
			hitAt(0)
			if tt.want > 0 && !hitAt(tt.want-time.Millisecond) || hitAt(tt.want) {
				t.Errorf("the response did not stay for exactly %v", tt.want)
			}
		})
	}
}

func TestSetCookieAndTheCache(t *testing.T) {
	const cookie, keepOut = "id=1", `max-age=60, no-cache="Set-Cookie"`
	bakes := settingHeader("set-cookie", cookie)
	tests := []struct {
		name          string
		behavior      emulator.Behavior
		first, second string
	}{
		{"no cookies forwarded", emulator.Behavior{Origin: origin(t, 200, "Set-Cookie", cookie), Cache: optimized}, "", ""},
		{"cookies in the key", emulator.Behavior{Origin: origin(t, 200, "Set-Cookie", cookie, "Cache-Control", "max-age=60"), Cache: byOrigin}, cookie, cookie},
		{"cookies forwarded only", emulator.Behavior{Origin: origin(t, 200, "Set-Cookie", cookie), Cache: optimized, Forward: emulator.AllViewer}, cookie, cookie},
		{"baked at origin-response", emulator.Behavior{Origin: origin(t, 200), Cache: optimized, Functions: functions{ores: bakes}}, cookie, cookie},
		{"kept out", emulator.Behavior{Origin: origin(t, 200, "Set-Cookie", cookie, "Cache-Control", keepOut), Cache: byOrigin}, cookie, ""},
		{"not kept out with MinTTL", emulator.Behavior{Origin: origin(t, 200, "Set-Cookie", cookie, "Cache-Control", keepOut), Cache: optimized, Forward: emulator.AllViewer}, cookie, cookie},
		{"baked once at viewer-response", emulator.Behavior{Origin: origin(t, 200), Cache: optimized, Functions: functions{vres: once(bakes)}}, cookie, ""},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			d := distribution(t, emulator.Config{}, tt.behavior)
			first, second := d.Do(t.Context(), emulator.Request{}), d.Do(t.Context(), emulator.Request{})
			if a, b := first.Headers.Get("set-cookie"), second.Headers.Get("set-cookie"); a != tt.first || b != tt.second || second.Trace.Cache != emulator.Hit {
				t.Errorf("got %q, then %q (%s); want %q, then %q from the cache", a, b, second.Trace.Cache, tt.first, tt.second)
			}
		})
	}
}

func once(first emulator.Association) emulator.Association {
	next := first
	return emulator.Association{Function: function(func(ctx context.Context, event []byte) ([]byte, error) {
		defer func() { next = passing() }()
		return next.Function.Invoke(ctx, event)
	})}
}

func TestCacheKey(t *testing.T) {
	site := origin(t, 200, "Cache-Control", "max-age=600")
	for name, tt := range map[string]struct {
		policy emulator.CachePolicy
		other  emulator.Request
		shared bool
	}{
		"path":             {optimized, emulator.Request{Target: "/b"}, false},
		"ignored query":    {optimized, emulator.Request{Target: "/?a=1"}, true},
		"ignored cookie":   {optimized, emulator.Request{Headers: headers("Cookie", "a=1")}, true},
		"encoding":         {optimized, emulator.Request{Headers: headers("Accept-Encoding", "gzip")}, false},
		"cookie":           {byOrigin, emulator.Request{Headers: headers("Cookie", "a=1")}, false},
		"header":           {byOrigin, emulator.Request{Host: "other.example"}, false},
		"query in the key": {emulator.UseOriginCacheControlHeadersQueryStrings, emulator.Request{Target: "/?a=1"}, false},
	} {
		d := distribution(t, emulator.Config{}, emulator.Behavior{Origin: site, Cache: tt.policy, Forward: emulator.AllViewer})
		d.Do(t.Context(), emulator.Request{})
		if got := d.Do(t.Context(), tt.other).Trace.Cache; (got == emulator.Hit) != tt.shared {
			t.Errorf("%s: the second request was a %s", name, got)
		}
		d.Invalidate()
		if got := d.Do(t.Context(), emulator.Request{}).Trace.Cache; got != emulator.Stored {
			t.Errorf("%s: got %s after an invalidation", name, got)
		}
	}
}

func TestAnUnreachableOriginGetsTheOldCopyServed(t *testing.T) {
	for control, want := range map[string]int{"no-store": 200, "no-store, stale-if-error=0": 502} {
		var down atomic.Bool
		site := serve(t, func(w http.ResponseWriter, r *http.Request) {
			if down.Load() {
				hangUp(w, r)
			}
			w.Header().Set("Cache-Control", control)
		})
		now := time.Now()
		d := distribution(t, emulator.Config{Now: func() time.Time { return now }}, emulator.Behavior{Origin: site, Cache: optimized})
		d.Do(t.Context(), emulator.Request{})
		now = now.Add(time.Hour)
		down.Store(true)
		if res := d.Do(t.Context(), emulator.Request{}); res.Status != want {
			t.Errorf("%s: got %d, want %d", control, res.Status, want)
		}
	}
}

func TestSimultaneousRequestsShareOneFetch(t *testing.T) {
	var fetches atomic.Int32
	site := serve(t, func(http.ResponseWriter, *http.Request) {
		fetches.Add(1)
		time.Sleep(50 * time.Millisecond)
	})
	d := distribution(t, emulator.Config{}, emulator.Behavior{Origin: site, Cache: optimized})
	var viewers sync.WaitGroup
	for range 8 {
		viewers.Go(func() { d.Do(t.Context(), emulator.Request{}) })
	}
	viewers.Wait()
	if got := fetches.Load(); got != 1 {
		t.Errorf("got %d fetches, want 1", got)
	}
}
