package standin

import (
	"maps"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/tidwall/gjson"
)

// Call is one request to the stand-in, with its answer.
type Call struct {
	Endpoint Endpoint
	Time     time.Time
	Method   string
	Host     string
	Target   string
	Header   http.Header
	Body     []byte
	Status   int
	Answer   []byte
	// Problem is why the call was refused, or nil.
	Problem error
}

// Get reads the JSON body at a gjson path, such as "additional.s2s_call_reason".
func (c Call) Get(path string) gjson.Result { return gjson.GetBytes(c.Body, path) }

// Activities returns what a call to the collector delivered.
func (c Call) Activities() []gjson.Result {
	if c.Endpoint != Collector || c.Problem != nil {
		return nil
	}
	return gjson.ParseBytes(c.Body).Array() // a lone object is a list of one
}

// Counts covers every call since the last Reset, kept or not.
type Counts struct {
	Calls map[Endpoint]int
	// Activities counts those accepted, by type.
	Activities map[string]int
	Refused    int
}

type recorder struct {
	keep int

	mu     sync.Mutex
	calls  []Call
	counts Counts
}

func (r *recorder) record(call Call) {
	activities := call.Activities()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.calls = append(r.calls[max(0, len(r.calls)+1-r.keep):], call)
	r.counts.Calls[call.Endpoint]++
	for _, activity := range activities {
		r.counts.Activities[activity.Get("type").Str]++
	}
	if call.Problem != nil {
		r.counts.Refused++
	}
}

// Reset forgets the calls and the counts.
func (r *recorder) Reset() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.calls, r.counts = nil, Counts{Calls: map[Endpoint]int{}, Activities: map[string]int{}}
}

// Calls returns the kept calls to these endpoints, or to any if none is named, oldest first.
func (r *recorder) Calls(endpoints ...Endpoint) []Call {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(r.calls), func(call Call) bool {
		return len(endpoints) > 0 && !slices.Contains(endpoints, call.Endpoint)
	})
}

// Activities returns the kept activities of these types, or of any if none is named, oldest first.
func (r *recorder) Activities(types ...string) []gjson.Result {
	var found []gjson.Result
	for _, call := range r.Calls(Collector) {
		for _, activity := range call.Activities() {
			if len(types) == 0 || slices.Contains(types, activity.Get("type").Str) {
				found = append(found, activity)
			}
		}
	}
	return found
}

// Counts returns the totals so far.
func (r *recorder) Counts() Counts {
	r.mu.Lock()
	defer r.mu.Unlock()
	return Counts{Calls: maps.Clone(r.counts.Calls), Activities: maps.Clone(r.counts.Activities), Refused: r.counts.Refused}
}
