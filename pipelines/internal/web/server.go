// Package web serves the page of a running job, its settings as JSON, and its metrics for Prometheus.
package web

import (
	"crypto/rand"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"net"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"golang.org/x/net/netutil"

	"github.com/gst-soundstage/soundstage/pipelines/internal/control"
)

// What a client may take. None of it can hold up the sound, which never waits for a request.
const (
	maxConnections = 64
	maxHeaderBytes = 8 << 10
	maxBodyBytes   = 16 << 10
	requestTimeout = 10 * time.Second
)

// TokenVariable names the environment variable that fixes the token, so that it outlasts a restart.
const TokenVariable = "SOUNDSTAGE_HTTP_TOKEN"

//go:embed page/*.html page/*.css page/*.js
var pageFiles embed.FS

// Job is what is served.
type Job struct {
	Remote *control.Remote
	// Multiplex is nil but for a broadcast.
	Multiplex *Multiplex
}

// Server must be closed.
type Server struct {
	// URL opens the page. It has the token, if there is one.
	URL  string
	http *http.Server
}

// splitAddress reads [HOST:]PORT. hasHost is true even for the empty host of ":8080", which stands for every address.
func splitAddress(address string) (host, port string, hasHost bool, err error) {
	port = address
	hasHost = strings.Contains(address, ":")
	if hasHost {
		host, port, err = net.SplitHostPort(address)
	}
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return "", "", false, fmt.Errorf("%q is not [HOST:]PORT", address)
	}
	return host, port, hasHost, nil
}

// CheckAddress returns an error unless an address is [HOST:]PORT.
func CheckAddress(address string) error {
	_, _, _, err := splitAddress(address)
	return err
}

// Start listens at [HOST:]PORT. Without a host that is the loopback address, and with one every request needs a token.
func Start(address string, job Job) (*Server, error) {
	host, port, hasHost, err := splitAddress(address)
	if err != nil {
		return nil, err
	}
	guard := guard{host: host}
	if hasHost {
		guard.token = os.Getenv(TokenVariable)
		if guard.token == "" {
			guard.token = rand.Text()
		}
	} else {
		host = "127.0.0.1"
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	guard.port = strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
	s := &Server{URL: guard.pageURL(), http: &http.Server{
		Handler: guard.wrap(routes(job)), MaxHeaderBytes: maxHeaderBytes,
		ReadTimeout: requestTimeout, WriteTimeout: requestTimeout, IdleTimeout: requestTimeout,
		ErrorLog: log.New(io.Discard, "", 0), // a client's faults are not the user's
	}}
	go func() { _ = s.http.Serve(netutil.LimitListener(listener, maxConnections)) }() // it only ends by Close
	return s, nil
}

// Close drops every connection.
func (s *Server) Close() { _ = s.http.Close() } // nothing is left to do about it

func routes(job Job) http.Handler {
	page, _ := fs.Sub(pageFiles, "page") // it is embedded
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(page))
	mux.Handle("GET /metrics", metricsHandler(job))
	mux.Handle("GET /api/status", jsonHandler(job.status))
	mux.Handle("GET /api/elements", jsonHandler(job.describe))
	mux.Handle("GET /api/elements/{element}", job.forElement(job.values))
	mux.Handle("PATCH /api/elements/{element}", job.forElement(job.change))
	mux.Handle("POST /api/elements/{element}/presets/{preset}", job.forElement(job.loadPreset))
	mux.Handle("PUT /api/elements/{element}/presets/{preset}", job.forElement(job.savePreset))
	return http.MaxBytesHandler(mux, maxBodyBytes)
}

func (g guard) pageURL() string {
	host := g.host
	if g.token == "" {
		host = "127.0.0.1"
	} else if host == "" || net.ParseIP(host).IsUnspecified() {
		host, _ = os.Hostname() // if there is none, the user must fill in an address
	}
	page := url.URL{Scheme: "http", Host: net.JoinHostPort(host, g.port), Path: "/"}
	if g.token != "" {
		page.RawQuery = url.Values{tokenParameter: {g.token}}.Encode()
	}
	return page.String()
}
