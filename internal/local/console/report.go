package console

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/pxedge/pxedge/internal/human"
	"github.com/pxedge/pxedge/internal/local/standin"
)

const riskKind = "risk"

// report is all that HUMAN was sent about one request.
type report struct {
	id        string
	startedMS int64
	method    string
	path      string
	messages  []message
}

// message is a Risk API call or one activity.
type message struct {
	Kind   string          `json:"kind"` // riskKind, or an activity's type
	Body   json.RawMessage `json:"body"`
	Answer json.RawMessage `json:"answer,omitempty"`

	fields gjson.Result
	url    string
	call   standin.Call
}

func messagesIn(call standin.Call) (messages []message) {
	if call.Endpoint == standin.Risk && gjson.ValidBytes(call.Body) {
		messages = append(messages, message{riskKind, call.Body, call.Answer, call.Get("additional"), call.Get("request.url").Str, call})
	}
	for _, activity := range call.Activities() {
		messages = append(messages, message{
			Kind: activity.Get("type").Str, Body: json.RawMessage(activity.Raw), fields: activity.Get("details"), url: activity.Get("url").Str,
		})
	}
	return messages
}

func (m message) requestID() string { return m.fields.Get("request_id").Str }

func newReport(first message) *report {
	address, _, _ := strings.Cut(cmp.Or(first.fields.Get("raw_url").Str, first.url), "?")
	_, path, _ := strings.Cut(strings.TrimPrefix(address, "https://"), "/")
	return &report{
		id: first.requestID(), startedMS: first.fields.Get("enforcer_start_time").Int(),
		method: first.fields.Get("http_method").Str, path: "/" + path,
	}
}

// add keeps additional_s2s last, though it comes from another function and may overtake.
func (r *report) add(m message) {
	at := len(r.messages)
	if at > 0 && r.messages[at-1].Kind == human.AdditionalS2S {
		at--
	}
	r.messages = slices.Insert(r.messages, at, m)
}

// find returns the first message of one of these kinds. The report may be nil.
func (r *report) find(kinds ...string) *message {
	if r == nil {
		return nil
	}
	i := slices.IndexFunc(r.messages, func(m message) bool { return slices.Contains(kinds, m.Kind) })
	if i < 0 {
		return nil
	}
	return &r.messages[i]
}

func (r *report) riskCall() *standin.Call {
	if m := r.find(riskKind); m != nil {
		return new(m.call)
	}
	return nil
}
