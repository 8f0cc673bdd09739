package fakeaws

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

const pageSize = 10

type input struct {
	Path         string
	Recursive    bool
	MaxResults   int
	NextToken    string
	SecretID     string `json:"SecretId"`
	VersionStage string
}

type failure struct {
	Type    string `json:"__type"`
	Message string `json:"message"`
}

type parameter struct{ Name, Type, Value string }

type page struct {
	Parameters []parameter
	NextToken  string `json:",omitempty"`
}

func (s *Service) call(operation Operation, r *http.Request) any {
	var in input
	if err := json.NewDecoder(r.Body).Decode(&in); err != nil {
		return failure{"SerializationException", err.Error()}
	}
	if !strings.Contains(r.Header.Get("Authorization"), "/us-east-1/") {
		return failure{"InvalidSignatureException", "The request is not signed for us-east-1."}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch operation {
	case GetParametersByPath:
		return s.parametersByPath(in)
	case GetSecretValue:
		return s.secretValue(in)
	}
	return failure{"UnknownOperationException", "Only GetParametersByPath and GetSecretValue are served."}
}

func prefixOf(path string) string { return strings.TrimSuffix(path, "/") + "/" }

// A token is "at:N" or "before:N". It asks for the page that starts at the
// Nth name, or for the empty page before that one.
func (s *Service) parametersByPath(in input) any {
	if !strings.HasPrefix(in.Path, "/") || in.MaxResults < 0 || in.MaxResults > pageSize {
		return failure{"ValidationException", "Path must start with / and MaxResults must be 1-10."}
	}
	kind, number, _ := strings.Cut(cmp.Or(in.NextToken, "before:0"), ":")
	start, err := strconv.Atoi(number)
	if err != nil || start < 0 {
		return failure{"InvalidNextToken", "The specified token isn't valid."}
	}
	out := page{Parameters: []parameter{}}
	if s.emptyPages && kind == "before" {
		out.NextToken = "at:" + number
		return out
	}

	names := slices.DeleteFunc(slices.Sorted(maps.Keys(s.parameters)), func(name string) bool {
		rest, under := strings.CutPrefix(name, prefixOf(in.Path))
		return !under || !in.Recursive && strings.Contains(rest, "/")
	})
	end := min(start+cmp.Or(in.MaxResults, pageSize), len(names))
	for _, name := range names[min(start, end):end] {
		out.Parameters = append(out.Parameters, parameter{name, "String", s.parameters[name]})
	}
	if end < len(names) {
		out.NextToken = "before:" + strconv.Itoa(end)
	}
	return out
}

func (s *Service) secretValue(in input) any {
	stage := cmp.Or(in.VersionStage, "AWSCURRENT")
	age := slices.Index([]string{"AWSCURRENT", "AWSPREVIOUS"}, stage)
	versions := s.secrets[in.SecretID]
	if age < 0 || age >= len(versions) {
		return failure{"ResourceNotFoundException", "Secrets Manager can't find the specified secret."}
	}
	version := len(versions) - 1 - age
	return map[string]any{
		"Name":          in.SecretID,
		"SecretString":  versions[version],
		"VersionId":     fmt.Sprintf("%032d", version+1),
		"VersionStages": []string{stage},
	}
}
