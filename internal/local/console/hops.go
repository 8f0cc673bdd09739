package console

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/pxedge/pxedge/internal/local/emulator"
)

// hop is a trigger that fired, or the cache or origin between them.
type hop struct {
	Name         string  `json:"name"`
	Outcome      string  `json:"outcome"`
	Milliseconds float64 `json:"milliseconds"`
}

func hopsOf(trace *emulator.Trace) []hop {
	hops, requestSide := []hop{}, 0
	for _, step := range trace.Steps {
		hops = append(hops, hop{string(step.Trigger), outcomeOf(step), milliseconds(step.Duration)})
		if !step.Trigger.IsResponse() {
			requestSide++
		}
	}
	var between []hop
	if trace.Cache == emulator.Hit || trace.Cache == emulator.Collapsed {
		between = append(between, hop{Name: "cache", Outcome: "Served its copy"})
	}
	for _, fetch := range trace.Fetches {
		outcome := fmt.Sprint("Answered ", fetch.Status)
		if fetch.Status == 0 {
			outcome = "Did not answer"
		}
		between = append(between, hop{"origin", outcome, milliseconds(fetch.Duration)})
	}
	return slices.Insert(hops, requestSide, between...)
}

// outcomeOf names the headers that a function added or removed, and never shows their values.
func outcomeOf(step emulator.Step) string {
	result := gjson.ParseBytes(step.Result)
	outcome, subject := "Forwarded", "request"
	switch {
	case step.Err != nil:
		return "Failed: " + step.Err.Error()
	case step.Trigger.IsResponse():
		outcome, subject = "Returned", "response"
	case result.Get("status").Exists():
		return "Answered " + result.Get("status").Str + " itself"
	}
	before, after := gjson.GetBytes(step.Event, "Records.0.cf."+subject+".headers").Map(), result.Get("headers").Map()
	if added := withMoreLines(after, before); added != "" {
		outcome += ", adding " + added
	}
	if removed := withMoreLines(before, after); removed != "" {
		outcome += ", removing " + removed
	}
	return outcome
}

func withMoreLines(headers, than map[string]gjson.Result) string {
	var names []string
	for name, lines := range headers {
		if len(lines.Array()) > len(than[name].Array()) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return strings.Join(names, ", ")
}
