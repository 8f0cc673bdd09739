package shop

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/pxedge/pxedge/internal/local/standin"
)

// Account is a demo login.
type Account struct {
	Username string `json:"username"`
	Password string `json:"password"`
}

// The shop's two customers. The stand-in knows the second one's password as breached.
var (
	Safe     = Account{"alice@example.com", "correct-horse"}
	Breached = Account{standin.BreachedUser, standin.BreachedPassword}

	accounts = []Account{Safe, Breached}
)

// outcome is the answer to a login.
type outcome struct {
	SignedIn    bool `json:"signedIn"`
	Compromised bool `json:"compromised"`
}

func (s *Shop) login(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, 4<<20)
	isJSON := strings.Contains(r.Header.Get("Content-Type"), "json")
	var given Account
	if isJSON {
		_ = json.NewDecoder(r.Body).Decode(&given) // what cannot be read is a wrong login
	} else {
		given = Account{r.PostFormValue("username"), r.PostFormValue("password")}
	}

	result := outcome{
		SignedIn:    slices.Contains(accounts, given),
		Compromised: r.Header.Get(s.config.Load().CompromisedHeader) == "1",
	}
	status, view := http.StatusUnauthorized, page{View: "login", Title: "Sign in", Login: &result}
	if result.SignedIn {
		status, view.View, view.Title = http.StatusOK, "account", "Welcome back, "+given.Username
	}
	if !isJSON && r.Header.Get("Accept") != "application/json" {
		s.render(w, status, view)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(result)
}
