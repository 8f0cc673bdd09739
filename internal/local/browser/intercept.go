//go:build integration

package browser

import (
	"net/http"
	"net/http/httptest"

	"github.com/chromedp/cdproto/fetch"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

// answer settles a paused request. Its commands fail only when the page or
// the tab has gone, and then nobody is waiting.
func (tab *Tab) answer(paused *fetch.EventRequestPaused) {
	req, err := http.NewRequestWithContext(tab.ctx, paused.Request.Method, paused.Request.URL, http.NoBody)
	switch {
	case err == nil && (req.URL.Hostname() == "127.0.0.1" || req.URL.Hostname() == "localhost"):
		_, _ = chromedp.Call(tab.ctx, fetch.ContinueRequest, fetch.ContinueRequestParams{RequestID: paused.RequestID})
	case err == nil && tab.remote != nil:
		_, _ = chromedp.Call(tab.ctx, fetch.FulfillRequest, tab.serve(paused, req))
	default:
		_, _ = chromedp.Call(tab.ctx, fetch.FailRequest, fetch.FailRequestParams{
			RequestID: paused.RequestID, ErrorReason: network.ErrorReasonNameNotResolved,
		})
	}
}

func (tab *Tab) serve(paused *fetch.EventRequestPaused, req *http.Request) fetch.FulfillRequestParams {
	for name, value := range paused.Request.Headers {
		if text, ok := value.(string); ok {
			req.Header.Set(name, text)
		}
	}
	recorder := httptest.NewRecorder()
	tab.remote.ServeHTTP(recorder, req)

	reply := fetch.FulfillRequestParams{
		RequestID: paused.RequestID, ResponseCode: int64(recorder.Code), Body: recorder.Body.Bytes(),
	}
	for name, values := range recorder.Header() {
		for _, value := range values {
			reply.ResponseHeaders = append(reply.ResponseHeaders, &fetch.HeaderEntry{Name: name, Value: value})
		}
	}
	return reply
}
