// Package deploy plans and checks how a stack's functions sit on CloudFront
// distributions. It makes no AWS calls: package account does.
package deploy

import (
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/cloudfront/types"

	"github.com/pxedge/pxedge/internal/config"
)

// The stack's functions, each named by its package.
const (
	enforcerFunction   = "viewer-request"
	responseFunction   = "origin-response"
	firstPartyFunction = "first-party"
)

var functions = []string{enforcerFunction, responseFunction, firstPartyFunction}

// CachingOption is the option that lets origin-response set _pxhd on any response.
const CachingOption = "pxedge_caching_disabled"

// Stack is a deployed stack, as its outputs describe it.
type Stack struct {
	Name   string
	Status string

	EnforcerVersion   string
	ResponseVersion   string
	FirstPartyVersion string
	EnforcerTrigger   types.EventType
	EnforcerTimeout   time.Duration

	FirstPartyRequestPolicy string
	SensorCachePolicy       string
	Distribution            string // the id of the one it created, if any
}

// Deployment is what a distribution is planned and checked against.
type Deployment struct {
	Stack    Stack
	Settings *config.Settings
	Policies Policies // must hold every policy that the stack and the distributions name
}

// FunctionNames returns the names of a stack's three functions.
func FunctionNames(stack string) []string {
	names := make([]string, len(functions))
	for i, function := range functions {
		names[i] = stack + "-" + function
	}
	return names
}

// RolePath returns the IAM path of a stack's role.
func RolePath(stack string) string { return "/pxedge/" + stack + "/" }

func (s Stack) version(function string) string {
	switch function {
	case enforcerFunction:
		return s.EnforcerVersion
	case responseFunction:
		return s.ResponseVersion
	default:
		return s.FirstPartyVersion
	}
}

// functionOf returns which of the stack's functions arn is a version of, or "".
func functionOf(stack, arn string) string {
	name, _, _ := strings.Cut(shortName(arn), ":")
	for _, function := range functions {
		if name == stack+"-"+function {
			return function
		}
	}
	return ""
}

// shortName returns a version ARN's "name:version".
func shortName(arn string) string {
	if _, name, ok := strings.Cut(arn, ":function:"); ok {
		return name
	}
	return arn
}
