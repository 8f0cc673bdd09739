// Package loopback serves handlers on 127.0.0.1, and nowhere else.
package loopback

import (
	"crypto/tls"
	"io"
	"log"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"sync"
	"time"
)

// Server is a running HTTP server.
type Server struct {
	// URL is the base URL, with no trailing slash.
	URL string

	server      *http.Server
	connections sync.Map // of net.Conn
}

// Serve starts a server on the port, or on a free one if port is 0. With a
// certificate it speaks TLS.
func Serve(handler http.Handler, port int, certificate *Certificate) (*Server, error) {
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, err
	}
	s := &Server{URL: "http://" + listener.Addr().String()}
	if certificate != nil {
		s.URL = "https://" + listener.Addr().String()
		listener = tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{certificate.pair}})
	}
	s.server = &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: time.Minute,
		ErrorLog:          log.New(io.Discard, "", 0), // abandoned handshakes are routine here
		ConnState:         s.track,
	}
	go s.server.Serve(listener) //nolint:errcheck // it ends only by Close
	return s, nil
}

func (s *Server) track(conn net.Conn, state http.ConnState) {
	switch state {
	case http.StateNew:
		s.connections.Store(conn, nil)
	case http.StateClosed, http.StateHijacked:
		s.connections.Delete(conn)
	}
}

// CloseConnections hangs up on every client and goes on listening.
func (s *Server) CloseConnections() {
	for conn := range s.connections.Range {
		conn.(net.Conn).Close()
	}
}

// Close stops the server at once.
func (s *Server) Close() { s.server.Close() }

// IsHost reports whether the host name or address, without a port, is this machine's loopback.
func IsHost(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && address.IsLoopback()
}
