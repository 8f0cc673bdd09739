package emulator

import (
	"fmt"
	"io"
	"net"
	"net/http"
)

// ServeHTTP answers a viewer on a socket. Serve it without a ServeMux, which would clean the path.
func (d *Distribution) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	if err != nil {
		http.Error(w, "the CloudFront emulator could not read the body: "+err.Error(), http.StatusBadRequest)
		return
	}
	request := Request{
		Method:      r.Method,
		Target:      r.RequestURI,
		Host:        r.Host,
		Headers:     fromHTTP(r.Header),
		Body:        body,
		HTTPVersion: fmt.Sprintf("%d.%d", r.ProtoMajor, r.ProtoMinor),
	}
	request.ClientIP, _, _ = net.SplitHostPort(r.RemoteAddr)
	if len(r.TransferEncoding) > 0 {
		request.Headers.Add("Transfer-Encoding", "chunked")
	}

	response := d.Do(r.Context(), request)
	w.Header()["Content-Type"] = nil // or net/http would guess one
	addToHTTP(w.Header(), response.Headers)
	w.WriteHeader(response.Status)
	_, _ = w.Write(response.Body)
}
