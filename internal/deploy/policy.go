package deploy

import (
	"slices"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudfront/types"
)

// The ids of AWS's managed policies that plans and fixes name.
const (
	CachingDisabled     = "4135ea2d-6df8-44a3-9df3-4b5a84be39ad"
	AllViewer           = "216adef6-5c7f-47e4-b989-5492eafa07d3"
	AllViewerExceptHost = "b689b0a8-53d0-40ab-baf2-68738e2966ac"
)

// Policy is what matters here of a cache policy or an origin request policy.
type Policy struct {
	caches                  bool
	headers, cookies, query selection
}

// Policies maps ids to policies.
type Policies map[string]Policy

// selection is the names that a policy forwards: those listed, or with all set, those not listed.
type selection struct {
	all   bool
	names []string
}

func (s selection) has(name string) bool { return s.all != slices.Contains(s.names, name) }

// selectionOf reads any of CloudFront's header, cookie and query "behaviors".
func selectionOf[T ~string](mode T, names []string) selection {
	switch mode {
	case "all", "allViewer", "allViewerAndWhitelistCloudFront":
		return selection{all: true}
	case "allExcept":
		return selection{true, names}
	case "whitelist":
		return selection{false, names}
	default:
		return selection{}
	}
}

func headerNames(h *types.Headers) []string {
	var names []string
	for _, name := range deref(h).Items {
		names = append(names, strings.ToLower(name))
	}
	return names
}

func deref[T any](p *T) T {
	if p == nil {
		return *new(T)
	}
	return *p
}

// ManagedPolicies returns the most used of AWS's own policies, which need no look-up.
func ManagedPolicies() Policies {
	const cachingOptimized = "658327ea-f89d-4fab-a63d-7e88639e58f6"
	all := selection{all: true}
	return Policies{
		CachingDisabled:     {},
		cachingOptimized:    {caches: true},
		AllViewer:           {headers: all, cookies: all, query: all},
		AllViewerExceptHost: {headers: selection{true, []string{"host"}}, cookies: all, query: all},
	}
}

// CachePolicy summarises a cache policy. What is in the cache key is also forwarded.
func CachePolicy(c *types.CachePolicyConfig) Policy {
	key := deref(c.ParametersInCacheKeyAndForwardedToOrigin)
	headers, cookies, query := deref(key.HeadersConfig), deref(key.CookiesConfig), deref(key.QueryStringsConfig)
	return Policy{
		caches:  keeps(c.MaxTTL),
		headers: selectionOf(headers.HeaderBehavior, headerNames(headers.Headers)),
		cookies: selectionOf(cookies.CookieBehavior, deref(cookies.Cookies).Items),
		query:   selectionOf(query.QueryStringBehavior, deref(query.QueryStrings).Items),
	}
}

// RequestPolicy summarises an origin request policy.
func RequestPolicy(c *types.OriginRequestPolicyConfig) Policy {
	headers, cookies, query := deref(c.HeadersConfig), deref(c.CookiesConfig), deref(c.QueryStringsConfig)
	return Policy{
		headers: selectionOf(headers.HeaderBehavior, headerNames(headers.Headers)),
		cookies: selectionOf(cookies.CookieBehavior, deref(cookies.Cookies).Items),
		query:   selectionOf(query.QueryStringBehavior, deref(query.QueryStrings).Items),
	}
}

// keeps reports whether a maximum TTL lets anything be cached. Unset, it is a year.
func keeps(maxTTL *int64) bool { return maxTTL == nil || *maxTTL > 0 }

// legacyPolicy summarises the cache settings of a behaviour that has no cache policy.
//
//nolint:staticcheck // the fields are deprecated, but older distributions still use them
func legacyPolicy(b behavior) Policy {
	values := deref(b.ForwardedValues)
	cookies := deref(values.Cookies)
	headers := selection{names: headerNames(values.Headers)}
	if headers.has("*") {
		headers = selection{all: true}
	}
	return Policy{
		caches:  keeps(b.MaxTTL),
		headers: headers,
		cookies: selectionOf(cookies.Forward, deref(cookies.WhitelistedNames).Items),
		query:   selection{all: aws.ToBool(values.QueryString)},
	}
}

// PolicyIDs returns the cache policies and origin request policies that d names.
func (d Distribution) PolicyIDs() (cache, request []string) {
	for _, b := range d.behaviors() {
		if id := aws.ToString(b.CachePolicyId); id != "" {
			cache = append(cache, id)
		}
		if id := aws.ToString(b.OriginRequestPolicyId); id != "" {
			request = append(request, id)
		}
	}
	return cache, request
}

// forwarding is a behaviour's two policies. The origin gets what either forwards.
type forwarding struct{ cache, request Policy }

func (p Policies) of(b behavior) forwarding {
	id := aws.ToString(b.CachePolicyId)
	if id == "" {
		return forwarding{cache: legacyPolicy(b)}
	}
	cache, known := p[id]
	cache.caches = cache.caches || !known
	return forwarding{cache, p[aws.ToString(b.OriginRequestPolicyId)]}
}

func (f forwarding) caches() bool { return f.cache.caches }

func (f forwarding) header(name string) bool {
	return f.cache.headers.has(name) || f.request.headers.has(name)
}

func (f forwarding) cookie(name string) bool {
	return f.cache.cookies.has(name) || f.request.cookies.has(name)
}

func (f forwarding) viewerHeaders() bool { return f.cache.headers.all || f.request.headers.all }

func (f forwarding) wholeQuery() bool {
	whole := func(s selection) bool { return s.all && len(s.names) == 0 }
	return whole(f.cache.query) || whole(f.request.query)
}

// noCookies reports whether CloudFront strips Set-Cookie from the origin's responses.
func (f forwarding) noCookies() bool {
	none := func(s selection) bool { return !s.all && len(s.names) == 0 }
	return none(f.cache.cookies) && none(f.request.cookies)
}
