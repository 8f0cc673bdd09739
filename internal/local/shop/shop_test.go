package shop_test

import (
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/pxedge/pxedge/internal/local/shop"
)

func TestShop(t *testing.T) {
	const form, json = "application/x-www-form-urlencoded", "application/json"
	site := shop.New(shop.Config{AppID: "PXa", SensorPath: "/a/init.js", CompromisedHeader: "x-flag"})
	tests := []struct {
		name, path, contentType, body, flag string
		status                              int
		cached                              bool
		want                                string
	}{
		{name: "home", path: "/", status: 200, cached: true, want: `src="/a/init.js"`},
		{name: "product", path: "/products/mug", status: 200, cached: true, want: "Stoneware mug"},
		{name: "asset", path: "/assets/mug.svg", status: 200, cached: true, want: "<svg"},
		{name: "no product", path: "/products/x", status: 404, want: "No such page"},
		{name: "login form", path: "/login", status: 200, want: "<form"},
		{"form", "/login", form, "username=alice%40example.com&password=correct-horse", "", 200, false, "did not flag"},
		{"flagged form", "/login", form, "username=bob%40example.com&password=hunter2", "1", 200, false, "Compromised credentials"},
		{"wrong form", "/login", form, "username=bob%40example.com&password=x", "", 401, false, "do not match"},
		{"flagged JSON", "/login", json, `{"username":"bob@example.com","password":"hunter2"}`, "1", 200, false, `{"signedIn":true,"compromised":true}`},
		{"broken JSON", "/login", json, `{`, "", 401, false, `{"signedIn":false,"compromised":false}`},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			r := httptest.NewRequest("GET", tt.path, strings.NewReader(tt.body))
			if tt.body != "" {
				r.Method = "POST"
			}
			r.Header.Set("Content-Type", tt.contentType)
			r.Header.Set("X-Flag", tt.flag)
			w := httptest.NewRecorder()
			site.ServeHTTP(w, r)
			cached := strings.Contains(w.Header().Get("Cache-Control"), "max-age")
			if w.Code != tt.status || cached != tt.cached || !strings.Contains(w.Body.String(), tt.want) {
				t.Errorf("got %d %v\n%s", w.Code, w.Header(), w.Body)
			}
		})
	}
}
