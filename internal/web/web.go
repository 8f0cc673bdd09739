// Package web holds the platform-neutral request and response that the
// enforcer and the site owner's hooks work on.
package web

// Request is a visitor's request as it was received.
type Request struct {
	Method   string
	Host     string
	Path     string // raw: neither decoded nor normalised
	Query    string // without the "?"
	Headers  Headers
	ClientIP string // the connection's address

	Body []byte
	// BodyTruncated is set when the request has more body than Body shows.
	BodyTruncated bool

	// HTTPVersion and TLS are empty unless the platform vouches for them.
	HTTPVersion string
	TLS         TLS
}

// TLS describes the visitor's connection.
type TLS struct {
	Protocol string
	Cipher   string
	JA3      string
}

// RawURL returns the URL as the visitor sent it. No trigger reveals the
// scheme, so it is always https.
func (r *Request) RawURL() string {
	if r.Query == "" {
		return "https://" + r.Host + r.Path
	}
	return "https://" + r.Host + r.Path + "?" + r.Query
}

// Response is an origin's answer, or one that we generate.
type Response struct {
	Status  int
	Headers Headers
	// Body is nil at the response triggers, which never see one.
	Body []byte
}

// Uncacheable returns a response that no cache may keep.
func Uncacheable(status int, contentType, body string) *Response {
	return &Response{
		Status:  status,
		Headers: Headers{{"Content-Type", contentType}, {"Cache-Control", "no-store"}},
		Body:    []byte(body),
	}
}
