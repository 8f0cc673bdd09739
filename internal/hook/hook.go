// Package hook declares the callbacks that a site owner may write in
// functions/hooks.
package hook

import (
	"context"

	"github.com/pxedge/pxedge/internal/web"
)

// Set holds the hooks. Each may be nil. One that panics, or is still running
// when its context ends, is logged and counts as absent. Hooks must not change
// what they are given.
type Set struct {
	// IsFiltered passes a request unchecked and unreported.
	// HUMAN calls it px_filter_by_custom_function or px_custom_is_filtered_request.
	IsFiltered func(context.Context, *Request) bool
	// IsSensitive asks the Risk API despite a good token (px_custom_is_sensitive_request).
	IsSensitive func(context.Context, *Request) bool
	// IsEnforced blocks a bot even in monitor mode (px_custom_is_enforced_request).
	IsEnforced func(context.Context, *Request) bool
	// IsMonitored only reports a bot, even in blocking mode (px_custom_is_monitored_request).
	IsMonitored func(context.Context, *Request) bool

	// CustomParameters adds to the Risk API call and the activities (px_enrich_custom_parameters).
	CustomParameters func(context.Context, *Request) Parameters
	// ResponseParameters adds to additional_s2s, the only activity sent after
	// the origin has answered (px_enrich_response_custom_parameters).
	ResponseParameters func(context.Context, *Response) ResponseParameters
	// AfterActivity runs once page_requested or block is on its way (px_additional_activity_handler).
	AfterActivity func(context.Context, *Request, Verdict)

	// Preflight answers a CORS preflight, or returns nil to leave it to the
	// options (px_cors_custom_preflight_handler).
	Preflight func(context.Context, *Request) *Response
	// BlockHeaders replaces the CORS headers of a block response
	// (px_cors_create_custom_block_response_headers).
	BlockHeaders func(context.Context, *Request) Headers

	// Credentials reads a login whose sent_through is custom. endpoint is its
	// index in px_login_credentials_extraction (extract_credentials_callback).
	Credentials func(ctx context.Context, req *Request, endpoint int) (user, password string)
	// LoginSuccessful judges a login whose reporting method is custom
	// (login_successful_callback, px_login_successful_custom_callback).
	LoginSuccessful func(ctx context.Context, res *Response, endpoint int) bool

	// GraphQLKeywords replaces px_graphql_keywords (px_extract_graphql_keywords).
	GraphQLKeywords func(ctx context.Context, query string) []string
}

// Response is an origin's answer, or one that a hook gives.
type Response = web.Response

// Headers is a list of header lines. Names match in any case.
type Headers = web.Headers

// Request is the visitor's request and what the enforcer knows of it.
type Request struct {
	*web.Request
	// NormalPath has dot segments resolved, and repeated and trailing slashes removed.
	NormalPath string
	// AmbiguousPath is set when the origin could read the path as another one.
	// Never exempt such a request by its path.
	AmbiguousPath bool
	// IP is the visitor's address, by px_ip_headers.
	IP string
	// Enrichment is HUMAN's verified data about the visitor, or nil.
	Enrichment *Enrichment
}

// Verdict is the outcome of a request.
type Verdict struct {
	Action    string // pass, block or simulated_block
	Reason    string // the activity's pass_reason or block_reason
	Score     float64
	UUID, VID string
	RequestID string
}

// Parameters are custom_param1 to custom_param10. Each may be any value that
// encodes as JSON; nil and "" are left out.
type Parameters struct {
	Param1, Param2, Param3, Param4, Param5, Param6, Param7, Param8, Param9, Param10 any
	// HypeSale, set to new(true), puts the request behind the hype sale challenge.
	HypeSale *bool
}

// ResponseParameters are custom_param11 to custom_param20.
type ResponseParameters struct {
	Param11, Param12, Param13, Param14, Param15, Param16, Param17, Param18, Param19, Param20 any
}
