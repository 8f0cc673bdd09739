// Package fakeaws answers the two AWS calls that the functions make. Point
// AWS_ENDPOINT_URL at it.
package fakeaws

import (
	"encoding/json"
	"maps"
	"net/http"
	"strings"
	"sync"

	"github.com/pxedge/pxedge/internal/local/fault"
)

// Operation is an AWS call, by its X-Amz-Target.
type Operation string

// The operations.
const (
	GetParametersByPath Operation = "AmazonSSM.GetParametersByPath"
	GetSecretValue      Operation = "secretsmanager.GetSecretValue"
)

// Service is Parameter Store and Secrets Manager in us-east-1. It is safe for
// concurrent use. Wrap and Delay inject faults.
type Service struct {
	fault.Injector[Operation]

	mu         sync.Mutex
	parameters map[string]string
	secrets    map[string][]string // versions, oldest first
	counts     map[Operation]int
	emptyPages bool
}

// New returns an empty service, to be served with loopback.Serve.
func New() *Service {
	return &Service{parameters: map[string]string{}, secrets: map[string][]string{}, counts: map[Operation]int{}}
}

// PutParameter stores a parameter under its full name. An empty value, which SSM cannot hold, deletes it.
func (s *Service) PutParameter(name, value string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.put(name, value)
}

// SetParameters replaces everything under the path at once.
func (s *Service) SetParameters(path string, values map[string]string) {
	prefix := prefixOf(path)
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.parameters, func(name, _ string) bool { return strings.HasPrefix(name, prefix) })
	for name, value := range values {
		s.put(prefix+name, value)
	}
}

func (s *Service) put(name, value string) {
	if value == "" {
		delete(s.parameters, name)
	} else {
		s.parameters[name] = value
	}
}

// PutSecret makes value the secret's current version, unless it already is.
func (s *Service) PutSecret(name, value string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if versions := s.secrets[name]; len(versions) == 0 || versions[len(versions)-1] != value {
		s.secrets[name] = append(versions, value)
	}
}

// SetEmptyPages puts an empty page before every page of parameters, as SSM may.
func (s *Service) SetEmptyPages(on bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.emptyPages = on
}

// Count returns how many calls have arrived, those that met a fault included.
func (s *Service) Count(operation Operation) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.counts[operation]
}

func (s *Service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	operation := Operation(r.Header.Get("X-Amz-Target"))
	s.mu.Lock()
	s.counts[operation]++
	s.mu.Unlock()

	s.Serve(operation, w, r, func(r *http.Request) func(http.ResponseWriter) {
		output := s.call(operation, r)
		return func(w http.ResponseWriter) {
			w.Header().Set("Content-Type", "application/x-amz-json-1.1")
			if _, failed := output.(failure); failed {
				w.WriteHeader(http.StatusBadRequest)
			}
			_ = json.NewEncoder(w).Encode(output)
		}
	})
}
