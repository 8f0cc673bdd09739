package standin

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"strings"

	"github.com/google/uuid"
)

// The one login that the stand-in knows as breached.
const (
	BreachedUser     = "bob@example.com"
	BreachedPassword = "hunter2"
)

// botRules are tried in order on the lower-cased user agent. A match scores 100.
var botRules = []struct{ word, action string }{
	{"blockedbot", "b"},
	{"floodbot", "r"},
	{"bot", "c"},
	{"headless", "c"},
	{"python-requests", "c"},
	{"scrapy", "c"},
}

func scoreAgent(userAgent string) (points int, action string) {
	userAgent = strings.ToLower(userAgent)
	for _, rule := range botRules {
		if strings.Contains(userAgent, rule.word) {
			return 100, rule.action
		}
	}
	return 0, "c"
}

func score(call Call, account Account) map[string]any {
	points, action := scoreAgent(call.Get(`request.headers.#(name=="user-agent").value`).Str)
	if hasSolved(call.Get("vid").Str) {
		points, action = 0, "c"
	}

	enrichment := map[string]any{"timestamp": call.Time.UnixMilli()}
	if isBreached(call) {
		enrichment["breached_account"] = true
	}
	answer := map[string]any{"status": 0, "uuid": uuid.NewString(), "action": action, "data_enrichment": enrichment}
	switch {
	case account.TokenVersion != 2:
		answer["score"] = points
	case points > 0:
		answer["cookie_cfg_block_result"] = "1"
	default:
		answer["cookie_cfg_block_result"] = "0"
	}
	if call.Get("pxhd").Str == "" {
		answer["pxhd"] = rand.Text() + ":" + uuid.NewString()
	}
	return answer
}

// isBreached hashes for itself, so that a mistake in the enforcer's hashing shows.
func isBreached(call Call) bool {
	user, pass := call.Get("additional.user").Str, call.Get("additional.pass").Str
	if call.Get("additional.ci_version").Str == "multistep_sso" {
		return pass == digest(BreachedPassword) && (user == "" || user == BreachedUser)
	}
	return user == digest(BreachedUser) && pass == digest(user+digest(BreachedPassword))
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}

func jsonReply(status int, value map[string]any) reply {
	body, err := json.Marshal(value)
	if err != nil {
		return refusal(500, err)
	}
	return reply{status: status, contentType: "application/json", body: body}
}

func refusal(status int, cause error) reply {
	return jsonReply(status, map[string]any{"status": -1, "message": "HUMAN stand-in: " + cause.Error()})
}
