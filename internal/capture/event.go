package capture

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pxedge/pxedge/internal/cloudfront"
	"github.com/pxedge/pxedge/internal/web"
)

func (c *Capture) addEvent(text string) error {
	var event cloudfront.Event
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](json.Unmarshal([]byte(text), &event)); ok {
		return fmt.Errorf("the event has a field of the wrong type, on line %d; compare it with a sample in events/", lineAt(text, int(wrong.Offset)))
	}
	if len(event.Records) == 0 || event.Records[0].CF.Request.Method == "" || event.Records[0].CF.Request.URI == "" {
		return errors.New("the event's request lacks its method or uri; compare it with a sample in events/")
	}
	given := event.Records[0].CF.Request
	req := web.Request{Method: strings.ToUpper(given.Method), Path: given.URI, Query: given.Querystring, ClientIP: given.ClientIP}
	for _, name := range slices.Sorted(maps.Keys(given.Headers)) {
		for _, line := range given.Headers[name] {
			req.Headers.Add(strings.ToLower(name), line.Value)
		}
	}
	req.Host = req.Headers.Get("host")
	req.BodyTruncated = announcesBody(req.Headers)
	if body := given.Body; body != nil {
		var err error
		req.Body, err = cloudfront.DecodeBody(body.Data, body.Encoding)
		req.BodyTruncated = body.InputTruncated || err != nil
	}
	c.Requests = append(c.Requests, Request{Request: req})
	return nil
}
