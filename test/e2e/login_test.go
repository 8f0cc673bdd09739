package e2e

import (
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/pxedge/pxedge/internal/local/emulator"
	"github.com/pxedge/pxedge/internal/local/harness"
	"github.com/pxedge/pxedge/internal/local/shop"
	"github.com/pxedge/pxedge/internal/web"
)

func formLogin(target string, account shop.Account, visitor web.Headers) emulator.Request {
	body := url.Values{"username": {account.Username}, "password": {account.Password}}.Encode()
	return emulator.Request{
		Method: "POST", Target: target, Body: []byte(body),
		Headers: append(visitor, headers("Content-Type", "application/x-www-form-urlencoded")...),
	}
}

func TestALoginIsFlaggedAndReportedOnce(t *testing.T) { run(t, harness.Options{}, checkLogins) }

func TestALoginIsReportedOnceThoughBothResponseTriggersFire(t *testing.T) {
	run(t, harness.Options{Cache: emulator.CachingOptimized}, checkLogins)
}

func checkLogins(t *testing.T, h *harness.Harness) {
	tests := []struct {
		name        string
		account     shop.Account
		status      int
		compromised bool
	}{
		{"breached", shop.Breached, 200, true},
		{"safe", shop.Safe, 200, false},
		{"wrong", shop.Account{Username: shop.Safe.Username, Password: "not-her-password"}, 401, false},
		// HUMAN knows the address in its normal form; the shop does not.
		{"breached-and-wrong", shop.Account{Username: "Bob+x@Example.com", Password: shop.Breached.Password}, 401, true},
	}
	logins := 0
	for format, login := range map[string]func(string, shop.Account, web.Headers) emulator.Request{"json": jsonLogin, "form": formLogin} {
		for _, tt := range tests {
			logins++
			target := "/login?" + format + "-" + tt.name
			forged := append(h.Person().Headers(), headers("PX-Compromised-Credentials", "forged")...)
			atOrigin := send(t, h, login(target, tt.account, forged), tt.status).Trace.Fetches[0].Headers
			if flag := atOrigin.Get("px-compromised-credentials"); flag != map[bool]string{true: "1"}[tt.compromised] {
				t.Errorf("%s: the origin got the flag %q", target, flag)
			}
			expect(t, activity(t, h, "additional_s2s", target),
				"details.credentials_compromised", strconv.FormatBool(tt.compromised),
				"details.login_successful", strconv.FormatBool(tt.status == 200),
				"details.http_status_code", strconv.Itoa(tt.status),
				"details.ci_version", "v2", "details.raw_username", "")
		}
	}

	send(t, h, jsonLogin("/login?blocked", shop.Breached, bot()), 403)
	activity(t, h, "block", "/login?blocked")
	if got := h.Human.Counts().Activities["additional_s2s"]; got != logins {
		t.Errorf("got %d additional_s2s for %d logins that reached the origin", got, logins)
	}
	for _, call := range h.Human.Calls() {
		for _, clear := range []string{shop.Breached.Password, shop.Safe.Password, "example.com"} {
			if strings.Contains(string(call.Body), clear) {
				t.Errorf("a %s call holds %q", call.Endpoint, clear)
			}
		}
	}
}
