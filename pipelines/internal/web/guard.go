package web

import (
	"crypto/subtle"
	"errors"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
)

const tokenParameter = "token"

// contentPolicy lets the page load only its own files, and no other page frame it.
const contentPolicy = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// guard keeps out all but the user. The token is empty on the loopback address.
type guard struct{ host, port, token string }

func (g guard) wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		origin := r.Header.Get("Origin")
		switch {
		case !g.isOwnHost(r.Host):
			writeError(w, http.StatusForbidden, errors.New("the Host header names another machine"))
		case origin != "" && origin != "http://"+r.Host:
			writeError(w, http.StatusForbidden, errors.New("the request comes from another site's page"))
		case !g.admit(w, r):
			header.Set("WWW-Authenticate", "Bearer")
			writeError(w, http.StatusUnauthorized, errors.New("it needs the token that the command has printed"))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// isOwnHost refuses a name that another site has pointed at this machine, to pass for the page's own origin.
func (g guard) isOwnHost(hostAndPort string) bool {
	host := strings.ToLower((&url.URL{Host: hostAndPort}).Hostname())
	address := net.ParseIP(host)
	if host == "localhost" || address.IsLoopback() {
		return true
	}
	if g.token == "" || host == "" {
		return false
	}
	machine, _ := os.Hostname() // without one, its address still serves
	machine = strings.ToLower(machine)
	return address != nil || slices.Contains([]string{strings.ToLower(g.host), machine, machine + ".local"}, host)
}

// admit looks for the token. One in the URL is kept as a cookie, for the page's own requests.
func (g guard) admit(w http.ResponseWriter, r *http.Request) bool {
	if g.token == "" {
		return true
	}
	isToken := func(text string) bool { return subtle.ConstantTimeCompare([]byte(text), []byte(g.token)) == 1 }
	cookieName := "soundstage-" + g.port // a browser shares cookies among ports
	if isToken(r.URL.Query().Get(tokenParameter)) {
		http.SetCookie(w, &http.Cookie{
			Name: cookieName, Value: url.QueryEscape(g.token), Path: "/", HttpOnly: true, SameSite: http.SameSiteStrictMode,
		})
		return true
	}
	if cookie, err := r.Cookie(cookieName); err == nil {
		if kept, _ := url.QueryUnescape(cookie.Value); isToken(kept) {
			return true
		}
	}
	bearer, _ := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	return isToken(bearer)
}
