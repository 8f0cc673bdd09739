package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Renamed returns the values under their options' own names; unknown names
// stay as they are. Where an option is given twice, its own name wins.
func (v Values) Renamed() (Values, []Problem) {
	renamed := make(Values, len(v))
	var problems []Problem
	for _, name := range slices.Sorted(maps.Keys(v)) {
		option, known := Lookup(name)
		if !known || option.Name == name {
			renamed[name] = v[name]
			continue
		}
		_, taken := renamed[option.Name]
		if _, direct := v[option.Name]; taken || direct {
			problems = append(problems, Problem{option.Name, "is also given as " + quote(name) + ", which is ignored; remove one", true})
			continue
		}
		renamed[option.Name] = v[name]
	}
	return renamed, problems
}

// Split parts the values into ordinary options and secrets.
func (v Values) Split() (options, secrets Values) {
	options, secrets = Values{}, Values{}
	for name, text := range v {
		if option, _ := Lookup(name); option.Secret {
			secrets[name] = text
		} else {
			options[name] = text
		}
	}
	return options, secrets
}

// Inapplicable says why one of HUMAN's options has no place here. It returns
// "" for any other name.
func Inapplicable(name string) string {
	switch name = strings.ToLower(name); name {
	case "px_remote_config_id", "px_remote_config_auth_token", "px_remote_config_secret", "px_remote_config_enabled",
		"px_remote_config_version", "px_remote_config_max_fetch_attempts", "px_remote_config_retry_interval_ms":
		return "SSM takes the place of HUMAN's remote configuration; change options with `pxedge config set`"
	case "px_snippet_injection_enabled", "px_create_custom_snippet":
		return "no CloudFront trigger sees a response's body, so the sensor cannot be injected; add its snippet to your pages"
	case "px_deferred_activities":
		return "activities never make a visitor wait here; remove it"
	case "px_proxy_url":
		return "Lambda@Edge cannot join a VPC, and reaches HUMAN directly; remove it"
	case "px_enrich_custom_parameters", "px_enrich_response_custom_parameters", "px_custom_is_sensitive_request",
		"px_custom_is_monitored_request", "px_custom_is_enforced_request", "px_custom_is_filtered_request",
		"px_filter_by_custom_function", "px_additional_activity_handler", "px_cors_custom_preflight_handler",
		"px_cors_create_custom_block_response_headers", "px_login_successful_custom_callback", "px_extract_graphql_keywords":
		return "a callback is code, not a setting; write it in Go in functions/hooks"
	}
	return ""
}

// Unknown explains a name that Lookup does not find.
func Unknown(name string) Problem {
	if reason := Inapplicable(name); reason != "" {
		return Problem{Option: name, Message: "does not apply: " + reason}
	}
	var names []string
	for _, option := range table() {
		names = append(names, option.Name)
	}
	advice := "`pxedge config list --all` shows them all"
	meant, near := closest(name, names)
	if near {
		advice = fmt.Sprintf("did you mean %s?", meant)
	}
	if !near && len(name) > 56 || !onlyHas(name, "_-.") || name == "" {
		name = quote(name)
	}
	return Problem{Option: name, Message: "is not an option; " + advice}
}

// closest returns the candidate that name is most likely a slip for.
func closest(name string, candidates []string) (string, bool) {
	const longestName = 80
	if len(name) > longestName {
		return "", false
	}
	bare := func(name string) string {
		name = strings.TrimPrefix(strings.TrimPrefix(strings.ToLower(name), "pxedge"), "px")
		return strings.ReplaceAll(strings.ReplaceAll(name, "_", ""), "-", "")
	}
	name = bare(name)
	best, bestDistance := "", longestName
	for _, candidate := range candidates {
		meant := bare(candidate)
		distance := levenshtein.ComputeDistance(name, meant)
		isNear := distance <= len(meant)/3 || len(name) >= 4 && strings.Contains(meant, name)
		if isNear && distance < bestDistance {
			best, bestDistance = candidate, distance
		}
	}
	return best, best != ""
}
