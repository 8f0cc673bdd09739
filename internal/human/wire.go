// Package human speaks HUMAN's wire protocol: the Risk API, activities,
// telemetry and enforcer logs.
package human

import (
	"bytes"
	"encoding/json"

	"github.com/pxedge/pxedge/internal/web"
)

// Fields are the Risk API's "additional" and an activity's "details".
type Fields map[string]any

// SetText adds a field unless its value is empty: the protocol omits those.
func (f Fields) SetText(name, value string) {
	if value != "" {
		f[name] = value
	}
}

// RiskRequest is the body of a Risk API call.
type RiskRequest struct {
	VID        string  `json:"vid,omitempty"`
	UUID       string  `json:"client_uuid,omitempty"`
	PXHD       string  `json:"pxhd,omitempty"`
	Request    Visited `json:"request"`
	Additional Fields  `json:"additional"`
}

// Visited is the visitor's request as the Risk API sees it.
type Visited struct {
	IP      string      `json:"socket_ip"`
	URL     string      `json:"url"`
	Headers web.Headers `json:"headers"`
}

// The types of activity.
const (
	PageRequested = "page_requested"
	Block         = "block"
	AdditionalS2S = "additional_s2s"
)

// Activity reports one request to the collector.
type Activity struct {
	Type      string      `json:"type"`
	AppID     string      `json:"px_app_id"`
	Timestamp int64       `json:"timestamp"`
	URL       string      `json:"url"`
	IP        string      `json:"socket_ip"`
	Headers   web.Headers `json:"headers,omitzero"`
	VID       string      `json:"vid,omitempty"`
	PXHD      string      `json:"pxhd,omitempty"`
	Details   Fields      `json:"details"`
}

// Telemetry tells HUMAN how the enforcer is configured.
type Telemetry struct {
	Type      string `json:"type"`
	AppID     string `json:"px_app_id"`
	Timestamp int64  `json:"timestamp"`
	Details   Fields `json:"details"`
}

// LogRecord is one line for HUMAN's header-based logger.
type LogRecord struct {
	Message       string `json:"message"`
	Severity      string `json:"severity"`
	Timestamp     int64  `json:"messageTimestamp"`
	Container     string `json:"container"`
	AppID         string `json:"appID"`
	RequestID     string `json:"requestId"`
	ModuleVersion string `json:"moduleVersion"`
	Method        string `json:"method"`
	Host          string `json:"host"`
	URL           string `json:"url"`
	Path          string `json:"path"`
}

// Marshal encodes a message. Its fields must all be encodable; Marshal
// returns nil if one is not.
func Marshal(message any) []byte {
	var buffer bytes.Buffer
	encoder := json.NewEncoder(&buffer)
	encoder.SetEscapeHTML(false) // it would let a visitor inflate a message sixfold
	if encoder.Encode(message) != nil {
		return nil
	}
	return bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))
}
