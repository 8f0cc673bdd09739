package standin

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// fields lists the paths that a JSON object must have, by type.
type fields struct {
	text, numbers, booleans, arrays, objects []string
}

var (
	commonFields = fields{
		text:     []string{"request_id", "module_version", "risk_mode", "http_method", "cookie_origin"},
		numbers:  []string{"enforcer_start_time"},
		booleans: []string{"is_sensitive_route"},
		arrays:   []string{"request_cookie_names"},
	}
	riskFields = fields{
		text:    []string{"request.socket_ip", "request.url", "additional.s2s_call_reason"},
		numbers: []string{"additional.risk_start_time"},
		arrays:  []string{"request.headers"},
	}
	envelopeFields = fields{text: []string{"type", "px_app_id"}, numbers: []string{"timestamp"}, objects: []string{"details"}}
	activityFields = map[string]fields{
		"page_requested": {text: []string{"url", "socket_ip", "details.pass_reason"}, arrays: []string{"headers"}},
		"block": {
			text:     []string{"url", "socket_ip", "details.block_reason", "details.block_action"},
			booleans: []string{"details.simulated_block"},
			arrays:   []string{"headers"},
		},
		"additional_s2s": {text: []string{"url", "socket_ip", "details.ci_version"}},
	}
	telemetryFields = fields{
		text:    []string{"details.update_reason", "details.module_version"},
		objects: []string{"details.enforcer_configs.active_config", "details.enforcer_configs.static_config"},
	}
	logFields = fields{text: []string{"message", "severity", "container", "appID"}, numbers: []string{"messageTimestamp"}}
)

func (f fields) check(object gjson.Result) error {
	require := func(paths []string, kind string, is func(gjson.Result) bool) error {
		for _, path := range paths {
			if !is(object.Get(path)) {
				return fmt.Errorf("%s must be %s", path, kind)
			}
		}
		return nil
	}
	return cmp.Or(
		require(f.text, "a string", func(v gjson.Result) bool { return v.Type == gjson.String }),
		require(f.numbers, "a number", func(v gjson.Result) bool { return v.Type == gjson.Number }),
		require(f.booleans, "a boolean", gjson.Result.IsBool),
		require(f.arrays, "an array", gjson.Result.IsArray),
		require(f.objects, "an object", gjson.Result.IsObject),
	)
}

// check returns why the call is refused, with the status to say so.
func (a Account) check(call Call) (status int, err error) {
	token := a.AuthToken
	switch call.Endpoint {
	case Sensor, Captcha:
		if !strings.HasPrefix(call.Target, "/"+a.AppID+"/") {
			return http.StatusNotFound, errors.New("the path names another application")
		}
		fallthrough
	case XHR:
		if strings.Contains(call.Header.Get("Authorization"), a.AuthToken) {
			return http.StatusBadRequest, errors.New("the auth token must not be sent with a first-party request")
		}
		return 0, nil
	case Logs:
		token = a.LoggerAuthToken
	}
	switch {
	case call.Method != "POST":
		return http.StatusMethodNotAllowed, errors.New("the method must be POST")
	case token == "" || call.Header.Get("Authorization") != "Bearer "+token:
		return http.StatusUnauthorized, errors.New("the auth token is wrong")
	case !strings.HasPrefix(call.Header.Get("Content-Type"), "application/json"):
		return http.StatusUnsupportedMediaType, errors.New("the Content-Type must be application/json")
	case !gjson.ValidBytes(call.Body):
		return http.StatusBadRequest, errors.New("the body is not JSON")
	}
	return http.StatusBadRequest, a.checkBody(call.Endpoint, gjson.ParseBytes(call.Body))
}

func (a Account) checkBody(endpoint Endpoint, body gjson.Result) error {
	switch endpoint {
	case Risk:
		return cmp.Or(riskFields.check(body), checkCommon(body.Get("additional")), checkHeaders(body.Get("request.headers")))
	case Telemetry:
		if body.Get("type").Str != "enforcer_telemetry" {
			return errors.New("type must be enforcer_telemetry")
		}
		return cmp.Or(a.checkEnvelope(body), telemetryFields.check(body))
	case Logs:
		if !body.IsArray() {
			return errors.New("the body must be an array")
		}
		return checkEach(body, logFields.check)
	}
	return checkEach(body, a.checkActivity)
}

func checkEach(list gjson.Result, check func(gjson.Result) error) error {
	elements := list.Array()
	if len(elements) == 0 {
		return errors.New("the body holds nothing")
	}
	for _, element := range elements {
		if err := check(element); err != nil {
			return err
		}
	}
	return nil
}

func (a Account) checkActivity(activity gjson.Result) error {
	want, known := activityFields[activity.Get("type").Str]
	if !known {
		return errors.New("type must be page_requested, block or additional_s2s")
	}
	return cmp.Or(a.checkEnvelope(activity), want.check(activity), checkCommon(activity.Get("details")), checkHeaders(activity.Get("headers")))
}

func (a Account) checkEnvelope(activity gjson.Result) error {
	if activity.Get("px_app_id").Str != a.AppID {
		return errors.New("px_app_id names another application")
	}
	return envelopeFields.check(activity)
}

func checkCommon(details gjson.Result) error {
	if !slices.Contains([]string{"monitor", "active_blocking"}, details.Get("risk_mode").Str) {
		return errors.New("risk_mode must be monitor or active_blocking")
	}
	return commonFields.check(details)
}

func checkHeaders(headers gjson.Result) error {
	for _, header := range headers.Array() {
		name := header.Get("name").Str
		if name == "" || name != strings.ToLower(name) || header.Get("value").Type != gjson.String {
			return errors.New("each header must have a lower-case name and a value")
		}
	}
	return nil
}
