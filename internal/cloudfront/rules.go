package cloudfront

import (
	"slices"
	"strings"
)

// CloudFront's size limits, in bytes. Where AWS writes "40 KB" or "1 MB" for
// something we produce, we take the smaller, decimal reading.
const (
	MaxHeaderBytes         = 32768 // request line plus headers; also an origin's response headers
	MaxURLBytes            = 8192
	MaxViewerResponseBytes = 40_000
	MaxOriginResponseBytes = 1_000_000
)

// MaxResponseBytes is the size limit of a response generated at this trigger,
// headers included.
func (t Trigger) MaxResponseBytes() int {
	if t == ViewerRequest || t == ViewerResponse {
		return MaxViewerResponseBytes
	}
	return MaxOriginResponseBytes
}

var forbiddenHeaders = []string{
	"connection", "expect", "keep-alive", "proxy-authenticate", "proxy-authorization",
	"proxy-connection", "trailer", "upgrade", "x-accel-buffering", "x-accel-charset",
	"x-accel-limit-rate", "x-accel-redirect", "x-amzn-auth", "x-amzn-cf-billing",
	"x-amzn-cf-id", "x-amzn-cf-xff", "x-amzn-errortype", "x-amzn-fle-profile",
	"x-amzn-header-count", "x-amzn-header-order", "x-amzn-lambda-integration-tag",
	"x-amzn-requestid", "x-cache", "x-forwarded-proto", "x-real-ip",
	"cloudfront-viewer-cert-pem", "client-cert", "client-cert-chain",
}

var readOnlyHeaders = map[Trigger][]string{
	ViewerRequest: {"cdn-loop", "content-length", "host"},
	OriginRequest: {
		"accept-encoding", "cdn-loop", "content-length",
		"if-modified-since", "if-none-match", "if-range", "if-unmodified-since",
	},
	ViewerResponse: {"content-length", "content-encoding", "warning"},
}

// IsForbiddenHeader reports whether CloudFront hides the lower-case header
// from events and refuses a result that adds it.
func IsForbiddenHeader(name string) bool {
	return strings.HasPrefix(name, "x-amz-cf-") || strings.HasPrefix(name, "x-edge-") ||
		slices.Contains(forbiddenHeaders, name)
}

// IsReadOnlyHeader reports whether a function at this trigger must leave the
// lower-case header as it is.
func (t Trigger) IsReadOnlyHeader(name string) bool {
	return name == "transfer-encoding" || name == "via" || slices.Contains(readOnlyHeaders[t], name)
}

// MayEditHeader reports whether a function at this trigger may add, change or
// remove the lower-case header.
func (t Trigger) MayEditHeader(name string) bool {
	if t == ViewerRequest && name == "cloudfront-viewer-country" {
		return false
	}
	return !IsForbiddenHeader(name) && !t.IsReadOnlyHeader(name)
}

// MayCache reports whether CloudFront ever caches the answer to this method.
func MayCache(method string) bool {
	return method == "GET" || method == "HEAD" || method == "OPTIONS"
}
